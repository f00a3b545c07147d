using AggregationService.Api.Tests.Durability;
using AggregationService.Api.Tests.Replicas;

namespace AggregationService.Api.Tests.Faults;

[Trait("Category", "Stress")]
public sealed class ChaosTests
{
    private const int Sessions = 3;
    private const int Writers = 9;
    private const int RoundsBetweenFaults = 40;
    private const int MostRounds = 20_000;

    private int brokenConnections;
    private int outages;
    private int roundsBegun;
    private volatile bool isOver;

    [Fact]
    public async Task Nothing_acknowledged_is_lost_or_counted_twice_when_replicas_are_killed_and_PostgreSQL_crashes()
    {
        Services.Require(PostgresCluster.Programs, "PostgreSQL's programs");
        await using var cluster = await PostgresCluster.CreateAsync();
        await using var fleet = await Fleet.StartAsync(
            new() { ["ConnectionStrings__Postgres"] = cluster.ConnectionString },
            2
        );
        var ledgers = await Task.WhenAll(
            Enumerable.Range(0, Sessions).Select(_ => Ledger.CreateAsync(fleet.Clients[0]))
        );
        var panel = new PanelLife(seed: 1, series: 12, parts: 2);
        await panel.CreateAsync(fleet.Clients[0]);
        var writers = Enumerable.Range(0, Writers).Select(writer => WriteAsync(ledgers[writer % Sessions], fleet));
        var load = Task.WhenAll(writers.Append(WriteAsync(panel, fleet)));
        try
        {
            await ProgressAsync();
            await fleet.KillAndReplaceAsync(0);
            await ProgressAsync();
            await cluster.StopImmediatelyAsync();
            await cluster.StartAsync();
            await ProgressAsync();

            // Both at once, so that the successor starts with no store.
            await Task.WhenAll(cluster.StopImmediatelyAsync(), fleet.KillAndReplaceAsync(1));
            await cluster.StartAsync();
            await ProgressAsync();
        }
        finally
        {
            isOver = true;
        }

        await load;
        Assert.True(
            brokenConnections > 0 && outages > 0,
            $"The load met {brokenConnections} broken connections and {outages} outages."
        );
        await Task.WhenAll(from ledger in ledgers from client in fleet.Clients select ledger.VerifyAsync(client));

        await Task.WhenAll(fleet.Clients.Select(panel.VerifyAsync));

        Task ProgressAsync()
        {
            var goal = ledgers.Sum(ledger => ledger.Count) + RoundsBetweenFaults;
            var night = panel.Nights + 2;
            return Eventually.HoldsAsync(
                () => load.IsCompleted || (ledgers.Sum(ledger => ledger.Count) >= goal && panel.Nights >= night),
                "more rounds"
            );
        }
    }

    private async Task WriteAsync(Ledger ledger, Fleet fleet)
    {
        try
        {
            while (!isOver && Interlocked.Increment(ref roundsBegun) is <= MostRounds and var number)
            {
                await ledger.PlayAsync(number, (method, path, body) => SendTwiceAsync(fleet, method, path, body));
            }
        }
        finally
        {
            isOver = true;
        }
    }

    private async Task WriteAsync(PanelLife panel, Fleet fleet)
    {
        try
        {
            while (!isOver)
            {
                await panel.NightAsync((method, path, body) => SendTwiceAsync(fleet, method, path, body));
            }
        }
        finally
        {
            isOver = true;
        }
    }

    /// <summary>
    /// To both replicas at once. They must answer alike, but for a session's regret, which other writers move, and for
    /// which of them found a panel's outcomes new.
    /// </summary>
    private async Task<JsonNode> SendTwiceAsync(Fleet fleet, HttpMethod method, string path, object body)
    {
        var replies = await Task.WhenAll(
            Enumerable
                .Range(0, 2)
                .Select(replica => SendUntilAnsweredAsync(() => fleet.Clients[replica].SendAsync(method, path, body)))
        );
        Array.ForEach(replies, reply => reply.AsObject().Remove("regret"));
        Array.ForEach(replies, reply => reply.AsObject().Remove("outcomes"));
        Assert.Equal(replies[0].ToJsonString(), replies[1].ToJsonString());
        return replies[0];
    }

    private async Task<JsonNode> SendUntilAnsweredAsync(Func<Task<Reply>> send)
    {
        Reply? reply = null;
        await Eventually.HoldsAsync(
            async () =>
            {
                try
                {
                    reply = await send();
                    Interlocked.Add(ref outages, reply.Status == 503 ? 1 : 0);
                    return reply.Status != 503;
                }
                catch (Exception failure) when (failure is HttpRequestException or System.Net.Sockets.SocketException)
                {
                    Interlocked.Increment(ref brokenConnections);
                    return false;
                }
            },
            "an answer"
        );
        return reply.Ok();
    }
}
