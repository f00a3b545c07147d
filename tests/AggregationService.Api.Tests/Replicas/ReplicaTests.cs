using AggregationService.Api.Tests.Durability;
using Npgsql;

namespace AggregationService.Api.Tests.Replicas;

[Trait("Category", "Stress")]
public sealed class ReplicaTests(Services services)
{
    [Fact]
    public async Task Replicas_that_start_at_once_on_an_empty_database_serve_the_same_sessions()
    {
        await using var fleet = await Fleet.StartAsync(await services.NewStoreAsync(Store.Postgres), 3);
        var ledger = await Ledger.CreateAsync(fleet.Clients[0]);

        // Each request goes to the next replica, whose cache is then always behind.
        var turn = 0;
        for (var number = 0; number < 20; number++)
        {
            await ledger.PlayAsync(number, (method, path, body) =>
                Ledger.Through(fleet.Clients[turn++ % 3])(method, path, body)
            );
        }

        await Task.WhenAll(fleet.Clients.Select(ledger.VerifyAsync));
        (await fleet.Clients[1].DeleteAsync(ledger.Path)).Ok();
        (await fleet.Clients[0].PostAsync($"{ledger.Path}/rounds", """{ "predictions": { "a": 1 } }""")).IsProblem(404);
        (await fleet.Clients[2].GetAsync($"{ledger.Path}/regret")).IsProblem(404);
    }

    [Fact]
    public async Task Replicas_that_start_at_once_create_a_missing_database_between_them()
    {
        var settings = await services.NewStoreAsync(Store.Postgres);
        var address = new NpgsqlConnectionStringBuilder(settings["ConnectionStrings__Postgres"]);
        await PostgresServer.ExecuteAsync(
            new NpgsqlConnectionStringBuilder(address.ConnectionString) { Database = "postgres" }.ConnectionString,
            $"DROP DATABASE {address.Database} WITH (FORCE)"
        );

        await using var fleet = await Fleet.StartAsync(settings, 2);

        (await fleet.Clients[1].GetAsync(await fleet.Clients[0].CreateAsync())).Ok();
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task Many_writers_on_one_session_or_panel_all_succeed_through_two_replicas(Store store)
    {
        await using var fleet = await Fleet.StartAsync(await services.NewStoreAsync(store), 2);

        await WriteAtOnceAsync(fleet);
    }

    [Fact]
    public async Task Replicas_migrate_and_write_through_PgBouncer_in_transaction_mode()
    {
        var direct = (await services.NewStoreAsync(Store.Postgres))["ConnectionStrings__Postgres"];
        await using var bouncer = await PgBouncer.StartAsync(direct, connections: 2);
        await using var fleet = await Fleet.StartAsync(bouncer.Settings, 2);

        await WriteAtOnceAsync(fleet);

        // So large a batch is sent with COPY.
        var session = await fleet.Clients[0].CreateAsync();
        (
            await fleet
                .Clients[0]
                .PostAsync(
                    $"{session}/batch",
                    new
                    {
                        rounds = Enumerable.Range(0, 300).Select(i => new { predictions = new { a = i }, outcome = i }),
                    }
                )
        ).Ok();
        Assert.Equal(300, (int)(await fleet.Clients[1].GetAsync(session)).Ok()["rounds"]);
    }

    private static async Task WriteAtOnceAsync(Fleet fleet)
    {
        const int Writers = 16;
        const int RoundsEach = 6;
        var ledger = await Ledger.CreateAsync(fleet.Clients[0]);
        await Task.WhenAll(
            Enumerable
                .Range(0, Writers)
                .Select(async writer =>
                {
                    for (var round = 0; round < RoundsEach; round++)
                    {
                        await ledger.PlayAsync(
                            (writer * RoundsEach) + round,
                            Ledger.Through(fleet.Clients[writer % 2])
                        );
                    }
                })
        );

        await Task.WhenAll(fleet.Clients.Select(ledger.VerifyAsync));

        var panel = new PanelLife(seed: 1, series: 30, parts: 6);
        await panel.CreateAsync(fleet.Clients[0]);
        var turn = 0;
        while (panel.Nights < 6)
        {
            await panel.NightAsync(
                (method, path, body) => Ledger.Through(fleet.Clients[turn++ % 2])(method, path, body)
            );
        }

        await Task.WhenAll(fleet.Clients.Select(panel.VerifyAsync));
    }
}
