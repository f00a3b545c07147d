using System.Text.Json;
using AggregationService.Tables.Cells;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Formats.Json;

/// <summary>
/// Rows as JSON objects: in an array, one to a line, or in an array under a name such as <c>rows</c>.
/// </summary>
internal sealed class JsonTable : Table
{
    private readonly ReadOnlyMemory<byte> rows;
    private readonly JsonMember root;

    public JsonTable(TableFile file, FormatSettings settings)
    {
        var places = 0;
        root = new JsonMember("", () => settings.CheckWidth(++places));
        try
        {
            rows = Unwrap(JsonText.Standard(file.ReadAll()));

            // A first pass finds the columns, since any row may bring new ones.
            using var survey = new JsonRows(rows, root, width: 0);
            while (survey.MoveNext())
            {
                MostRows++;
            }
        }
        catch (JsonException failure)
        {
            throw JsonText.Broken(failure);
        }
        catch (InvalidOperationException)
        {
            throw Unreadable("The body has a JSON string with half of a surrogate pair, which is no text.");
        }

        Header = new(root.NumberColumns(), Row: 0);
        var isByColumn = MostRows == 1 && Header.Names.All(name => name.EndsWith(']'));
        if (Header.Names.Length == 0 || isByColumn)
        {
            throw Invalid(
                "The JSON holds no rows. A table is an array with an object for each row, such as "
                    + """[{"date": "2026-03-01", "gam": 5}]; pandas writes that with to_json(orient="records")."""
            );
        }
    }

    public override TableHeader Header { get; }

    public override TableForm Form { get; } = new("json");

    public override long MostRows { get; }

    public override RowSource Open() => new JsonRows(rows, root, Header.Names.Length);

    private static ReadOnlyMemory<byte> Unwrap(ReadOnlyMemory<byte> text)
    {
        var reader = new Utf8JsonReader(text.Span, JsonRows.Options);
        if (!reader.Read() || reader.TokenType != JsonTokenType.StartObject)
        {
            return text;
        }

        ReadOnlyMemory<byte>? found = null;
        string? other = null;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader.GetString();
            reader.Read();
            var start = (int)reader.TokenStartIndex;
            reader.Skip();
            if (name is "rows" or "rounds" or "data" && found is null && JsonText.StartsArray(text.Span[start..]))
            {
                found = text[start..(int)reader.BytesConsumed];
            }
            else if (name != "schema")
            {
                other ??= name;
            }
        }

        if (found is not null && (other is not null || reader.Read()))
        {
            throw Invalid(
                $"The JSON has {(other is null ? "more" : Quote(other))} beside its rows. Send only an array with an "
                    + "object for each row, and put parameters in the query."
            );
        }

        return found ?? text;
    }
}
