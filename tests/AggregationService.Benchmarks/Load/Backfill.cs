using System.Text;
using AggregationService.Harness;
using Npgsql;

namespace AggregationService.Benchmarks.Load;

/// <summary>A long history sent as one CSV, beside a binary COPY of rows of the size that it is stored in.</summary>
internal static class Backfill
{
    private const int Rounds = 100_000;
    private const int Experts = 65;
    private const int Repeats = 3;

    public static async Task MeasureAsync(Bench bench)
    {
        var csv = Csv(Rounds);
        await using (
            var service = await bench.OnPostgresAsync("--Limits:BatchSteps=1000000", "--Limits:BatchBytes=1000000000")
        )
        {
            await SecondsAsync(service, "ml-poly", Csv(Rounds / 10));
            var runs = new List<(double Backfill, double Copy)>();
            for (var run = 0; run < Repeats; run++)
            {
                await bench.ExecuteAsync("CHECKPOINT");
                runs.Add((await SecondsAsync(service, "ml-poly", csv), await CopySecondsAsync(bench)));
            }

            var backfill = Bench.Median(runs.Select(run => run.Backfill));
            var copy = Bench.Median(runs.Select(run => run.Copy));
            Bench.Report(
                "Backfill of 100,000 rounds × 65 experts, ml-poly",
                $"{backfill:F2} s; COPY {copy:F2} s; ratio {backfill / copy:F2}"
            );
            var auto = await SecondsAsync(service, "auto", csv);
            Bench.Report("The same with auto", $"{auto:F2} s; ratio {auto / copy:F2}");
            var tenfold = await SecondsAsync(service, "ml-poly", Csv(10 * Rounds));
            Bench.Report(
                "Backfill of 1,000,000 rounds, ml-poly",
                $"{tenfold:F1} s; {tenfold / backfill:F1} times that of 100,000"
            );
        }

        await using var sqlite = await bench.OnSqliteAsync();
        await SecondsAsync(sqlite, "ml-poly", Csv(Rounds / 10));
        Bench.Report(
            "SQLite: backfill of 100,000 rounds × 65 experts, ml-poly",
            $"{await SecondsAsync(sqlite, "ml-poly", csv):F2} s"
        );
    }

    private static ReadOnlyMemory<byte> Csv(int rounds)
    {
        var random = new Random(1);
        var rows = Enumerable
            .Range(0, 997)
            .Select(_ =>
                Encoding.ASCII.GetBytes(
                    $",{string.Join(',', Enumerable.Range(0, Experts + 1).Select(_ => Bench.Number(random)))}\n"
                )
            )
            .ToArray();
        var file = new MemoryStream();
        file.Write(
            Encoding.ASCII.GetBytes(
                $"round,{string.Join(',', Enumerable.Range(0, Experts).Select(k => $"e{k}"))},outcome\n"
            )
        );
        for (var round = 0; round < rounds; round++)
        {
            file.Write(Encoding.ASCII.GetBytes($"r{round}"));
            file.Write(rows[round % rows.Length]);
        }

        return file.GetBuffer().AsMemory(0, (int)file.Length);
    }

    private static async Task<double> SecondsAsync(ServiceProcess service, string algorithm, ReadOnlyMemory<byte> csv)
    {
        using var line = new Line(service.Address);
        var id = Guid.NewGuid().ToString("N")[..12];
        await line.CreateAsync(id, algorithm);
        return await Bench.SecondsAsync(() => line.UploadAsync($"/v1/sessions/{id}/batch", "text/csv", csv));
    }

    private static async Task<double> CopySecondsAsync(Bench bench)
    {
        await bench.ExecuteAsync(
            "DROP TABLE IF EXISTS plain_rounds; CREATE TABLE plain_rounds (LIKE rounds INCLUDING ALL); CHECKPOINT"
        );
        await using var connection = new NpgsqlConnection(bench.Cluster.ConnectionString);
        await connection.OpenAsync();
        await using var sample = new NpgsqlCommand("SELECT ARRAY[opening, reports] FROM rounds LIMIT 1", connection);
        var values = await sample.ExecuteScalarAsync() as byte[][] ?? [];
        return await Bench.SecondsAsync(async () =>
        {
            await using var copy = await connection.BeginBinaryImportAsync(
                "COPY plain_rounds FROM STDIN (FORMAT BINARY)"
            );
            for (long round = 0; round < Rounds; round++)
            {
                copy.WriteRow("0123456789ab", round, $"r{round}", false, values[0], values[1]);
            }

            await copy.CompleteAsync();
        });
    }
}
