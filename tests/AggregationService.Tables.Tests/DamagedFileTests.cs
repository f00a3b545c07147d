using System.Text;

namespace AggregationService.Tables.Tests;

public class DamagedFileTests
{
    private static readonly ForecastOptions[] Forecasts =
    [
        new(),
        new(),
        new(),
        new() { Kind = ForecastKind.Point },
        new() { Kind = ForecastKind.Binary },
        new() { Kind = ForecastKind.Vector },
        new() { Kind = ForecastKind.Vector, Size = 2 },
        new() { Kind = ForecastKind.Quantiles },
        new() { Kind = ForecastKind.Quantiles, Levels = [0.1, 0.9] },
        new() { Kind = ForecastKind.Distribution },
        new() { Kind = ForecastKind.Distribution, Edges = [0, 1, 2] },
        new() { Kind = ForecastKind.Distribution, Labels = ["x", "z"] },
    ];

    private static readonly TableOptions[] Queries =
    [
        new(),
        new(),
        new(),
        new(),
        new(),
        new(),
        new() { Key = "none" },
        new() { Key = "" },
        new() { Key = "a,y" },
        new() { Outcome = "none" },
        new() { Outcome = "a" },
        new() { Experts = "a" },
        new() { Experts = "" },
        new() { Features = "a" },
        new() { Ignore = "a," },
        new() { Model = "a", Value = "y" },
        new() { Component = "none" },
        new() { Where = ["location=US"] },
        new() { Order = "key" },
        new() { Separator = "tab" },
        new() { Decimal = "comma" },
        new() { Encoding = "utf-16" },
        new() { Encoding = "shift_jis" },
        new() { Encoding = "" },
    ];

    [Fact]
    public void The_reader_gives_steps_or_a_refusal_for_any_damaged_file()
    {
        var read = 0;
        for (var seed = 0; seed < 10_000; seed++)
        {
            var random = new Random(seed);
            var (bytes, query, forecast) = (
                DamagedFiles.Next(random),
                Queries[random.Next(Queries.Length)],
                Forecasts[random.Next(Forecasts.Length)]
            );
            var failure = Record.Exception(() => Files.Read(bytes, query, forecast));
            Assert.True(
                failure is null or RefusalException,
                $"Seed {seed}: {failure}\n{Encoding.UTF8.GetString(bytes)}"
            );
            read += failure is null ? 1 : 0;
        }

        Assert.InRange(read, 500, 9500);
    }
}
