using System.Diagnostics;
using AggregationService.Benchmarks.Load;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Writing;

namespace AggregationService.Benchmarks.Panels;

/// <summary>A backtest of the default algorithm on a million rows of Parquet, under a heap of 1.5 GiB.</summary>
internal static class LargeBacktest
{
    private const int Origins = 50;

    public static async Task MeasureAsync(Bench bench)
    {
        var file = Parquet(new Retailer(Series: 2500, Horizons: 8));
        await using var service = await bench.OnSmallHeapAsync();
        using var line = new Line(service.Address);
        foreach (var run in (string[])["first", "second"])
        {
            var before = service.ProcessorTime;
            var seconds = await Bench.SecondsAsync(() =>
                line.UploadAsync("/v1/backtests?algorithms=auto", "application/octet-stream", file)
            );
            var cores = (service.ProcessorTime - before).TotalSeconds / seconds;
            using var process = Process.GetProcessById(service.Id);
            Bench.Report(
                $"The {run} backtest of auto on 1,000,000 rows of Parquet",
                $"{seconds:F1} s; {cores:F2} cores busy; at most {process.PeakWorkingSet64 / 1e6:F0} MB resident"
            );
        }
    }

    private static byte[] Parquet(Retailer retailer)
    {
        using var file = new MemoryStream();
        var writer = TableWriter.Create(TableFormat.Parquet, file);
        var numbers = Enumerable.Range(1, Retailer.Models).Select(model => $"m{model}").Prepend("y");
        writer.Start([
            new("unique_id"),
            new("cutoff", CellType.Date),
            new("ds", CellType.Date),
            .. numbers.Select(name => new TableColumn(name, CellType.Number)),
        ]);
        for (var night = 0; night < Origins; night++)
        {
            foreach (var (series, target, predictions) in retailer.Rows(night))
            {
                writer.Text(Retailer.Name(series));
                writer.Text(Retailer.Day(night));
                writer.Text(Retailer.Day(target));
                writer.Number(Retailer.Sales(series, target));
                writer.Numbers(predictions, predictions.Length);
                writer.EndRow();
            }
        }

        writer.Finish();
        return file.ToArray();
    }
}
