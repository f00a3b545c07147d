using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using AggregationService.Core.Sessions;

namespace AggregationService.Api.Json;

/// <summary>Reads an object of numbers, arrays and nulls by name straight into packed form.</summary>
internal sealed class NamedValuesConverter(Limits limits) : JsonConverter<NamedValues>
{
    private const int MostNamesRemembered = 1000;

    // Rounds mostly repeat the names of the one before, and then share its strings.
    [ThreadStatic]
    private static (string[] Names, byte[][] Utf8)? previous;

    public override NamedValues Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            throw new JsonException("It must be an object of values by name, such as {\"gam\": 61000, \"ar\": 60400}.");
        }

        var (knownNames, knownUtf8) = previous ?? ([], []);
        var values = new List<double>(knownNames.Length);
        List<string>? names = null;
        List<int>? lengths = null;
        var count = 0;
        for (; reader.Read() && reader.TokenType == JsonTokenType.PropertyName; count++)
        {
            if (names is not null || count == knownNames.Length || !reader.ValueTextEquals(knownUtf8[count]))
            {
                Limits.CheckCount(
                    count + 1,
                    Math.Max(limits.Experts, limits.RegressionInputs),
                    "experts or features in this round"
                );
                names ??= [.. knownNames.AsSpan(0, count)];
                names.Add(reader.GetString() ?? "");
            }

            var name = names?[count] ?? knownNames[count];
            reader.Read();
            if (reader.TokenType == JsonTokenType.StartArray && lengths is null)
            {
                lengths = values.ConvertAll(value => double.IsNaN(value) ? NamedValues.Absent : 1);
                values.RemoveAll(double.IsNaN);
            }

            ReadEntry(ref reader, name, values, lengths);
        }

        var read = names?.ToArray() ?? (count == knownNames.Length ? knownNames : knownNames[..count]);
        if (read != knownNames && count <= MostNamesRemembered && read.All(name => name.Length <= limits.NameLength))
        {
            previous = (read, Array.ConvertAll(read, Encoding.UTF8.GetBytes));
        }

        return new NamedValues(read, [.. CollectionsMarshal.AsSpan(values)], lengths?.ToArray());
    }

    public override void Write(Utf8JsonWriter writer, NamedValues value, JsonSerializerOptions options) =>
        throw new NotSupportedException("Replies carry NamedNumbers.");

    private static double ReadNumber(ref Utf8JsonReader reader, string name) =>
        JsonNumbers.Read(ref reader)
        ?? throw new JsonException(
            $"The value of {RefusalException.Quote(name)} must be a number, an array of numbers, or null."
        );

    private void ReadEntry(ref Utf8JsonReader reader, string name, List<double> values, List<int>? lengths)
    {
        var start = values.Count;
        if (reader.TokenType == JsonTokenType.StartArray)
        {
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                values.Add(ReadNumber(ref reader, name));
                Limits.CheckCount(values.Count, limits.NumbersPerRound, "numbers in this round");
            }
        }
        else
        {
            values.Add(ReadNumber(ref reader, name));
        }

        if (lengths is null)
        {
            return;
        }

        var count = values.Count - start;
        var isAbsent = count > 0 && !CollectionsMarshal.AsSpan(values)[start..].ContainsAnyExcept(double.NaN);
        values.RemoveRange(start, isAbsent ? count : 0);
        lengths.Add(isAbsent ? NamedValues.Absent : count);
    }
}
