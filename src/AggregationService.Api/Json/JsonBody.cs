using System.Text.Json;
using AggregationService.Api.Http;
using AggregationService.Storage.Capacity;
using AggregationService.Tables.Formats.Json;
using Microsoft.AspNetCore.Http.Json;
using Microsoft.Extensions.Options;

namespace AggregationService.Api.Json;

/// <summary>Reads JSON bodies, whatever their content type says, with errors that name the member at fault.</summary>
internal sealed class JsonBody(IOptions<JsonOptions> json, Limits limits)
{
    private const int LargestUncountedBody = 16 * 1024;
    private const int DeepestNesting = 64;

    public JsonSerializerOptions Options { get; } = json.Value.SerializerOptions;

    /// <summary>Reads a body about one round or one session. An empty one is an empty object.</summary>
    public async ValueTask<T> ReadAsync<T>(HttpRequest request)
        where T : class
    {
        // Room for every number at full precision on an indented line, and for every name with each character escaped.
        var limit = Math.Min(
            limits.BatchBytes,
            (48L * limits.NumbersPerRound) + (12L * limits.Experts * limits.NameLength) + LargestUncountedBody
        );
        using var body = await RequestBody.ReadAsync(request, limit);
        return Parse<T>(body.Bytes.IsEmpty ? "{}"u8 : body.Bytes.Span);
    }

    /// <summary>Reads a whole body. A large one first reserves the memory that its values will take.</summary>
    public T Parse<T>(ReadOnlySpan<byte> body)
        where T : class => Parse<T>(body, reserves: body.Length > RequestBody.LargestQuickBody);

    /// <summary>Reads one of many lines, whose memory the caller has reserved.</summary>
    public T ParseLine<T>(ReadOnlySpan<byte> line)
        where T : class => Parse<T>(line, reserves: false);

    private T Parse<T>(ReadOnlySpan<byte> body, bool reserves)
        where T : class
    {
        var utf8 = JsonText.Standard(body);
        try
        {
            if (utf8.Length > LargestUncountedBody)
            {
                var bytes = Survey(utf8);
                MemoryClaim.Reserve(reserves ? bytes : 0);
            }

            return JsonSerializer.Deserialize<T>(utf8, Options)
                ?? throw RefusalException.Invalid("The body must be a JSON object, not null.");
        }
        catch (JsonException failure)
        {
            // A body that is broken further on is unreadable, whatever else is wrong with it.
            Survey(utf8);
            throw RefusalException.Invalid(JsonFaults.Describe(failure, Options.GetTypeInfo(typeof(T))));
        }
    }

    /// <summary>About the memory that a token takes once it is read.</summary>
    private static int SizeOf(ref Utf8JsonReader reader) =>
        reader.TokenType switch
        {
            JsonTokenType.StartObject => 200,
            JsonTokenType.String => 32 + (2 * Math.Min(reader.ValueSpan.Length, int.MaxValue / 4)),
            JsonTokenType.EndArray or JsonTokenType.EndObject => 0,
            _ => 8,
        };

    /// <summary>
    /// Checks the syntax and the length of every list, before any memory is spent on them. Returns about how much.
    /// </summary>
    private long Survey(ReadOnlySpan<byte> utf8)
    {
        var bytes = 0L;
        var reader = new Utf8JsonReader(utf8, new JsonReaderOptions { MaxDepth = DeepestNesting });
        Span<(int Numbers, int Others)> counts = stackalloc (int, int)[DeepestNesting + 2];
        var mostOthers = Math.Max(limits.BatchSteps, limits.Experts);
        try
        {
            while (reader.Read())
            {
                bytes += SizeOf(ref reader);
                ref var count = ref counts[reader.CurrentDepth];
                if (reader.TokenType == JsonTokenType.Number)
                {
                    Limits.CheckCount(++count.Numbers, limits.NumbersPerRound, "numbers in one list");
                }
                else if (
                    reader.TokenType
                    is not (JsonTokenType.PropertyName or JsonTokenType.EndArray or JsonTokenType.EndObject)
                )
                {
                    Limits.CheckCount(++count.Others, mostOthers, "steps or names in one list");
                    counts[reader.CurrentDepth + 1] = default;
                }
            }

            return bytes;
        }
        catch (JsonException failure)
        {
            throw JsonText.Broken(failure);
        }
    }
}
