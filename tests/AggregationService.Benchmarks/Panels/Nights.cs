using System.Globalization;
using System.Text;
using AggregationService.Benchmarks.Load;
using AggregationService.Harness;
using Npgsql;

namespace AggregationService.Benchmarks.Panels;

/// <summary>
/// A night as a panel, beside the same night as a session for each series and horizon, and a COPY of its rows.
/// </summary>
internal static class Nights
{
    private const int Count = 12;

    public static Retailer Usual { get; } = new(Series: 3000, Horizons: 7);

    public static async Task MeasureAsync(Bench bench)
    {
        await using var service = await bench.OnPostgresAsync();
        await WarmUpAsync(service);
        await bench.ExecuteAsync(
            """
            TRUNCATE panels, panel_pages;
            CREATE TABLE plain_forecasts (series text, origin date, target date, m1 float8, m2 float8, m3 float8, m4 float8,
                m5 float8, PRIMARY KEY (series, origin, target));
            CREATE TABLE plain_outcomes (series text, target date, y float8, PRIMARY KEY (series, target))
            """
        );
        await CreateSessionsAsync(service);
        var panel = await StoredPanel.CreateAsync(service, Usual);
        var runs = new List<(double Panel, double Sessions, double Copy)>();
        for (var night = 0; night < Count; night++)
        {
            runs.Add((await panel.NightAsync(), await AsSessionsAsync(service, night), await CopyAsync(bench, night)));
        }

        var asPanel = Bench.Median(runs.TakeLast(5).Select(run => run.Panel));
        var asSessions = Bench.Median(runs.TakeLast(5).Select(run => run.Sessions));
        var copy = Bench.Median(runs.TakeLast(5).Select(run => run.Copy));
        Bench.Report(
            "A night of 3,000 series × 7 horizons, as a panel",
            $"{asPanel:F3} s; COPY {copy:F3} s; ratio {asPanel / copy:F1}"
        );
        Bench.Report("The same as sessions", $"{asSessions:F2} s; {asSessions / asPanel:F1} times the panel");
        await ReportDiskAsync(bench, "Bytes for each forecast after 12 nights");
        await bench.ExecuteAsync("VACUUM FULL");
        await ReportDiskAsync(bench, "The same without dead rows");

        await using var sqlite = await bench.OnSqliteAsync();
        await WarmUpAsync(sqlite);
        var onSqlite = await (await StoredPanel.CreateAsync(sqlite, Usual)).PlayUntilAsync(Count);
        Bench.Report("SQLite: the night as a panel", $"{onSqlite:F3} s");
    }

    public static async Task WarmUpAsync(ServiceProcess service) =>
        await (await StoredPanel.CreateAsync(service, Usual)).PlayUntilAsync(Count);

    public static async Task<double> BytesAsync(Bench bench, string tables)
    {
        await using var connection = new NpgsqlConnection(bench.Cluster.ConnectionString);
        await connection.OpenAsync();
        await using var size = new NpgsqlCommand(
            "SELECT sum(pg_total_relation_size(oid))::float8 FROM "
                + $"pg_class WHERE relkind = 'r' AND relname ~ '^({tables})$'",
            connection
        );
        return await size.ExecuteScalarAsync() as double? ?? 0;
    }

    private static async Task ReportDiskAsync(Bench bench, string work)
    {
        var ofPanel = await BytesAsync(bench, "panel.*") / Count / Usual.Forecasts;
        var ofSessions = await BytesAsync(bench, "sessions|rounds|checkpoints|samples") / Count / Usual.Forecasts;
        Bench.Report(work, $"panel {ofPanel:F0}; sessions {ofSessions:F0}; ratio {ofPanel / ofSessions:F2}");
    }

    private static Task CreateSessionsAsync(ServiceProcess service) =>
        Task.WhenAll(
            Enumerable
                .Range(1, Usual.Horizons)
                .Select(async horizon =>
                {
                    using var line = new Line(service.Address) { SharesThreads = true };
                    for (var series = 0; series < Usual.Series; series++)
                    {
                        await line.CreateAsync($"{Retailer.Name(series)}-{horizon}", "auto");
                    }
                })
        );

    /// <summary>
    /// Each outcome is fanned out to the sessions that forecast it, and the forecasts follow in a second batch.
    /// </summary>
    private static async Task<double> AsSessionsAsync(ServiceProcess service, int night)
    {
        var outcomes =
            from series in Enumerable.Range(0, Usual.Series)
            from horizon in Enumerable.Range(1, Math.Min(night, Usual.Horizons))
            select Step(series, horizon, night, $"\"outcome\":{Retailer.Sales(series, night)}");
        var forecasts =
            from row in Usual.Rows(night)
            let predictions = row.Predictions.Select(
                (value, model) => FormattableString.Invariant($"\"m{model + 1}\":{value}")
            )
            select Step(
                row.Series,
                row.Target - night,
                row.Target,
                $"\"predictions\":{{{string.Join(',', predictions)}}}"
            );
        var batches = new[] { outcomes, forecasts }
            .Where(steps => steps.Any())
            .Select(steps => Encoding.ASCII.GetBytes($"{{\"rounds\":[{string.Join(',', steps)}]}}"))
            .ToList();
        using var line = new Line(service.Address);
        return await Bench.SecondsAsync(async () =>
        {
            foreach (var batch in batches)
            {
                await line.UploadAsync("/v1/batch", "application/json", batch);
            }
        });
    }

    private static string Step(int series, int horizon, int target, FormattableString members) =>
        $"{{\"session\":\"{Retailer.Name(series)}-{horizon}\",\"round\":\"{Retailer.Day(target)}\","
        + $"{members.ToString(CultureInfo.InvariantCulture)}}}";

    private static async Task<double> CopyAsync(Bench bench, int night)
    {
        var rows = Usual.Rows(night).ToList();
        string[] names = [.. Enumerable.Range(0, Usual.Series).Select(Retailer.Name)];
        await using var connection = new NpgsqlConnection(bench.Cluster.ConnectionString);
        await connection.OpenAsync();
        return await Bench.SecondsAsync(() =>
        {
            using (var copy = connection.BeginBinaryImport("COPY plain_outcomes FROM STDIN (FORMAT BINARY)"))
            {
                for (var series = 0; series < names.Length; series++)
                {
                    copy.WriteRow(names[series], Retailer.DayOf(night), Retailer.Sales(series, night));
                }

                copy.Complete();
            }

            using (var copy = connection.BeginBinaryImport("COPY plain_forecasts FROM STDIN (FORMAT BINARY)"))
            {
                foreach (var (series, target, predictions) in rows)
                {
                    copy.StartRow();
                    copy.Write(names[series]);
                    copy.Write(Retailer.DayOf(night));
                    copy.Write(Retailer.DayOf(target));
                    Array.ForEach(predictions, copy.Write);
                }

                copy.Complete();
            }

            return Task.CompletedTask;
        });
    }
}
