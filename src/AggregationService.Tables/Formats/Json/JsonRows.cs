using System.Text;
using System.Text.Json;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Formats.Json;

/// <summary>
/// A cursor over JSON rows. It notes where each cell stands, and decodes only those that are asked for.
/// </summary>
/// <param name="text">The rows, in standard JSON.</param>
/// <param name="root">The members of a row, to which new ones are added.</param>
/// <param name="width">The number of columns; 0 while they are being found.</param>
internal sealed class JsonRows(ReadOnlyMemory<byte> text, JsonMember root, int width) : RowSource
{
    public static readonly JsonReaderOptions Options = new() { AllowMultipleValues = true, MaxDepth = 8 };

    private readonly Cell[] cells = new Cell[width];
    private readonly char[]?[] decoded = new char[width][];
    private JsonReaderState state = new(Options);
    private int offset;

    public override ReadOnlySpan<char> this[int column]
    {
        get
        {
            var cell = cells[column];
            if (cell.Row != Row)
            {
                return [];
            }

            if (decoded[column] is not { } buffer || buffer.Length < cell.Length)
            {
                buffer = new char[2 * cell.Length];
                decoded[column] = buffer;
            }

            var token = text.Span.Slice(cell.Start, cell.Length);
            if (cell.Type != JsonTokenType.String)
            {
                return buffer.AsSpan(0, Encoding.UTF8.GetChars(token, buffer));
            }

            var reader = new Utf8JsonReader(token);
            reader.Read();
            return buffer.AsSpan(0, reader.CopyString(buffer));
        }
    }

    public override double? StoredNumber(int column) =>
        cells[column] is { Type: JsonTokenType.Number } cell && cell.Row == Row
            ? csFastFloat.FastDoubleParser.ParseDouble(text.Span.Slice(cell.Start, cell.Length))
            : null;

    public override bool MoveNext()
    {
        var reader = new Utf8JsonReader(text.Span[offset..], isFinalBlock: true, state);
        do
        {
            if (!reader.Read())
            {
                return false;
            }
        } while (reader is { CurrentDepth: 0, TokenType: JsonTokenType.StartArray or JsonTokenType.EndArray });

        Row++;
        Fault = null;
        if (reader.TokenType == JsonTokenType.StartObject)
        {
            ReadValue(ref reader, root);
        }
        else
        {
            Fault = new(0, "the row is not an object with a member for each column.");
            reader.Skip();
        }

        offset += (int)reader.BytesConsumed;
        state = reader.CurrentState;
        return true;
    }

    // R's jsonlite puts every single value in an array.
    private static bool IsBoxed(Utf8JsonReader ahead) =>
        ahead.Read()
        && ahead.TokenType is not (JsonTokenType.StartArray or JsonTokenType.StartObject or JsonTokenType.EndArray)
        && ahead.Read()
        && ahead.TokenType == JsonTokenType.EndArray;

    private void ReadValue(ref Utf8JsonReader reader, JsonMember member)
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject:
                for (var place = 0; reader.Read() && reader.TokenType == JsonTokenType.PropertyName; place++)
                {
                    var inner = member.Member(ref reader, place);
                    reader.Read();
                    ReadValue(ref reader, inner);
                }

                break;
            case JsonTokenType.StartArray:
                var isBoxed = IsBoxed(reader);
                for (var place = 0; reader.Read() && reader.TokenType != JsonTokenType.EndArray; place++)
                {
                    ReadValue(ref reader, isBoxed ? member : member.Element(place));
                }

                break;
            case not JsonTokenType.Null when width == 0:
                Survey(ref reader, member);
                break;
            case not JsonTokenType.Null when member.Column >= 0:
                Keep(ref reader, member.Column);
                break;
        }
    }

    private static void Survey(ref Utf8JsonReader reader, JsonMember member)
    {
        // Decoding an escaped string now finds a bad one before any row is read.
        if (!member.HasValue || reader.ValueIsEscaped)
        {
            member.HasValue |= reader.TokenType != JsonTokenType.String || !CellWords.IsAbsent(reader.GetString());
        }
    }

    private void Keep(ref Utf8JsonReader reader, int column)
    {
        if (cells[column].Row == Row)
        {
            Fault = new(column, "the row has this member twice.");
        }

        var start = (int)reader.TokenStartIndex;
        cells[column] = new(Row, offset + start, (int)reader.BytesConsumed - start, reader.TokenType);
    }

    /// <summary>Where a column's value stood in the last row that had one.</summary>
    private readonly record struct Cell(int Row, int Start, int Length, JsonTokenType Type);
}
