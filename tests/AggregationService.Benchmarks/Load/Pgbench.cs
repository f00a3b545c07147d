using System.Globalization;
using System.Text.RegularExpressions;
using AggregationService.Harness;

namespace AggregationService.Benchmarks.Load;

/// <summary>
/// The database's own limit: pgbench makes a round's two commits, each one prepared statement, on copies of the
/// service's tables with values of the sizes that ml-poly has with ten experts. It computes nothing and speaks no HTTP.
/// </summary>
internal static partial class Pgbench
{
    private const string Tables = """
        DROP TABLE IF EXISTS plain_sessions, plain_rounds;
        CREATE TABLE plain_sessions (LIKE sessions INCLUDING ALL) WITH (fillfactor = 50);
        CREATE TABLE plain_rounds (LIKE rounds INCLUDING ALL);
        INSERT INTO plain_sessions
        SELECT n, 0, repeat('o', 200), '{}', n, repeat('e', 50), '[]', 0, 0, false, '', '', now(), now()
        FROM generate_series(0, 99) n;
        CHECKPOINT;
        """;

    private const string Script = """
        WITH s AS (
            UPDATE plain_sessions SET version = version + 1, rounds_opened = rounds_opened + 1, updated_at = now()
            WHERE id = :client_id RETURNING id, rounds_opened)
        INSERT INTO plain_rounds
        SELECT id, rounds_opened, rounds_opened, true, repeat('r', 240)::bytea, '' FROM s RETURNING number \gset
        WITH s AS (
            UPDATE plain_sessions SET version = version + 1, state = repeat(lpad(version::text, 10), 70)::bytea,
                summary = repeat(lpad(version::text, 10), 22)::bytea, updated_at = now()
            WHERE id = :client_id)
        UPDATE plain_rounds SET is_open = false, reports = repeat('y', 42)::bytea
        WHERE session_id = :client_id AND number = :number;
        """;

    public static async Task<double> RoundsPerSecondAsync(Bench bench, int clients, int seconds)
    {
        await bench.ExecuteAsync(Tables);
        var script = Path.Combine(bench.Folder, "round.sql");
        await File.WriteAllTextAsync(script, Script);
        var run = await Machine.RunAsync(
            Path.Combine(PostgresCluster.Programs ?? "", "pgbench"),
            (
                $"--no-vacuum --protocol=prepared --client={clients} "
                + $"--jobs={Math.Min(clients, Environment.ProcessorCount)} --time={seconds} "
                + $"--host=127.0.0.1 --port={bench.Cluster.Port} --username=postgres"
            )
                .Split(' ')
                .Append($"--file={script}")
                .Append("postgres")
        );
        return double.Parse(Rate().Match(run.OutputIfSucceeded).Groups[1].Value, CultureInfo.InvariantCulture);
    }

    [GeneratedRegex(@"tps = ([\d.]+)")]
    private static partial Regex Rate();
}
