using System.Text;

namespace AggregationService.Api.Tests.Support;

/// <summary>Sessions and batches that are large in bytes, and cheap to work out.</summary>
internal static class WideRounds
{
    public static object Session(string id, int size) =>
        new
        {
            id,
            forecast = new { kind = "vector", size },
            algorithm = new { name = "mean" },
        };

    /// <summary>Rounds with outcomes, in which every number is written the same.</summary>
    public static byte[] Batch(int rounds, int experts, int size, string number = "1")
    {
        var vector = $"[{string.Join(',', Enumerable.Repeat(number, size))}]";
        var predictions = string.Join(',', Enumerable.Range(0, experts).Select(expert => $"\"e{expert}\":{vector}"));
        var step = $$"""{"predictions":{{{predictions}}},"outcome":{{vector}}}""";
        return Encoding.ASCII.GetBytes($$"""{"rounds":[{{string.Join(',', Enumerable.Repeat(step, rounds))}}]}""");
    }
}
