using AggregationService.Api.Tests.Replicas;

namespace AggregationService.Api.Tests.Durability;

/// <summary>
/// Late, repeated, corrected and voided outcomes, and kills, against a plain recomputation and an unbroken twin.
/// </summary>
[Trait("Category", "Stress")]
public class SimulationTests(Services services)
{
    private const double Eta = 0.3;
    private const int Lag = 4;

    [Theory]
    [InlineData(Store.Sqlite, 1)]
    [InlineData(Store.Postgres, 2)]
    public async Task A_messy_life_with_kills_equals_a_plain_recomputation(Store store, int seed)
    {
        var settings = await services.NewStoreAsync(store);
        var lives = ((string[])["replay", "first", "preempt"])
            .Select((policy, k) => new Life(policy, new Random((10 * seed) + k)))
            .ToArray();
        for (var run = 0; run < 3; run++)
        {
            await using var service = await ServiceProcess.StartAsync(settings);
            await Task.WhenAll(lives.Select(life => life.GoOnAsync(new Client(service), steps: 110)));
        }

        Assert.All(lives, life => Assert.InRange(life.Model.Scores().Rounds, 64, 330));
    }

    [Theory]
    [InlineData(Store.Sqlite, 4)]
    [InlineData(Store.Postgres, 5)]
    public async Task So_does_a_panel_with_retries_withdrawals_and_damage(Store store, int seed)
    {
        var settings = await services.NewStoreAsync(store);
        var life = new PanelLife(seed, series: 140, parts: 1);
        var faults = new Random(seed);
        for (var run = 0; run < 3; run++)
        {
            await using var service = await ServiceProcess.StartAsync(settings);
            var client = new Client(service);
            await life.CreateAsync(client);
            for (var night = 0; night < 9; night++)
            {
                await life.NightAsync(SometimesTwiceAsync);
                if (faults.Next(6) == 0)
                {
                    await life.WithdrawAsync(client);
                }
            }

            await life.VerifyAsync(client);
            if (run == 1)
            {
                // Every page that follows from the log.
                await Backdoor.RunAsync(settings, "UPDATE panel_pages SET data = substr(data, 2) WHERE kind >= 16");
            }

            async Task<JsonNode> SometimesTwiceAsync(HttpMethod method, string path, object body)
            {
                var reply = await Ledger.Through(client)(method, path, body);
                return faults.Next(4) == 0 ? await Ledger.Through(client)(method, path, body) : reply;
            }
        }
    }

    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task A_kill_between_a_forecast_and_its_outcome_changes_no_digit(Store store)
    {
        var settings = await services.NewStoreAsync(store);
        var twin = await services.ClientAsync(store);
        var random = new Random(3);

        // The kills come at different distances from a checkpoint, and the rounds since are replayed.
        var panels = new Dictionary<string, int> { [Client.NewId()] = 3, [Client.NewId()] = 40 };
        for (var run = 0; run < 3; run++)
        {
            await using var service = await ServiceProcess.StartAsync(settings);
            async Task BothAsync(HttpMethod method, string path, object body = null) =>
                Assert.Equal(
                    (await twin.SendAsync(method, path, body)).Ok().ToJsonString(),
                    (await new Client(service).SendAsync(method, path, body)).Ok().ToJsonString()
                );
            foreach (var (id, experts) in panels)
            {
                var session = await twin.CreateAsync(new { id, intervals = new[] { 0.9 } });
                await new Client(service).CreateAsync(new { id, intervals = new[] { 0.9 } });
                for (var t = (run * 11) + 1; t <= (run + 1) * 11; t++)
                {
                    if (t > 1)
                    {
                        await BothAsync(
                            HttpMethod.Put,
                            $"{session}/rounds/{t - 1}/outcome",
                            new { outcome = random.NextDouble() }
                        );
                    }

                    await BothAsync(
                        HttpMethod.Post,
                        $"{session}/rounds",
                        new
                        {
                            predictions = Enumerable
                                .Range(0, experts)
                                .ToDictionary(k => $"e{k}", _ => random.NextDouble()),
                        }
                    );
                }

                await BothAsync(HttpMethod.Get, $"{session}/regret");
            }
        }
    }

    private sealed class Life(string policy, Random random)
    {
        public PlainHedge Model { get; } = new(Eta, policy, Lag);

        private string Session => $"/v1/sessions/{policy}";

        public async Task GoOnAsync(Client client, int steps)
        {
            await client.CreateAsync(
                new
                {
                    id = policy,
                    algorithm = new { name = "hedge", eta = Eta },
                    revisions = new { policy, lag = Lag },
                }
            );
            for (var step = 0; step < steps; step++)
            {
                var open = Model.Rounds.Where(round => round.Reports.Count == 0).ToList();
                await (
                    random.Next(20) switch
                    {
                        _ when open.Count == 0 => OpenAsync(client),
                        < 7 => OpenAsync(client),
                        < 15 => ReportAsync(client, open[random.Next(3) == 0 ? random.Next(open.Count) : ^1]),
                        < 19 => ReportAsync(
                            client,
                            Model.Rounds[
                                ^(
                                    1
                                    + random.Next(
                                        random.Next(2) == 0 ? Model.Rounds.Count : Math.Min(6, Model.Rounds.Count)
                                    )
                                )
                            ]
                        ),
                        _ => VoidAsync(client, Model.Rounds[random.Next(Model.Rounds.Count)]),
                    }
                );
            }

            var (rounds, loss, regret) = Model.Scores();
            var report = (await client.GetAsync($"{Session}/regret")).Ok();
            Assert.Equal((rounds, Model.Rounds.Count - rounds), ((int)report["rounds"], (int)report["openRounds"]));
            Assert.Equal(loss, (double)report["loss"], 1e-9);
            Assert.Equal(regret, (double)report["regret"], 1e-9);
        }

        private async Task OpenAsync(Client client)
        {
            var names = Enumerable
                .Range(0, Math.Min(6, 2 + (Model.Rounds.Count / 15)))
                .Where(k => k == 0 || random.Next(6) > 0)
                .OrderBy(_ => random.Next());
            var predictions = names.ToDictionary(k => $"e{k}", k => random.NextDouble() * (1 + k));
            var discount = random.Next(4) == 0 ? 0.8 : 1;
            var weight = random.Next(5) == 0 ? 2 : 1;
            var round = new PlainRound(
                $"r{Model.Rounds.Count}",
                predictions,
                discount,
                weight,
                Model.Forecast(predictions, discount)
            );
            var reply = await MaybeTwiceAsync(() =>
                client.PostAsync(
                    $"{Session}/rounds",
                    new
                    {
                        round = round.Key,
                        predictions,
                        discount,
                        weight,
                    }
                )
            );
            Assert.Equal(round.Forecast, (double)reply["forecast"], 1e-9);
            Model.Rounds.Add(round);
        }

        private async Task ReportAsync(Client client, PlainRound round)
        {
            var report = new { outcome = 2 * random.NextDouble(), final = random.Next(8) == 0 };
            round.Reports.Add(report.outcome);
            round.IsFinal |= report.final;
            var reply = await MaybeTwiceAsync(() => client.PutAsync($"{Session}/rounds/{round.Key}/outcome", report));
            Assert.Equal(Model.Scores().Regret, (double)reply["regret"], 1e-9);
        }

        private Task<JsonNode> VoidAsync(Client client, PlainRound round)
        {
            round.Reports.Clear();
            round.IsFinal = false;
            return MaybeTwiceAsync(() => client.DeleteAsync($"{Session}/rounds/{round.Key}/outcome"));
        }

        private async Task<JsonNode> MaybeTwiceAsync(Func<Task<Reply>> send)
        {
            var reply = await send();
            if (random.Next(4) == 0)
            {
                Assert.Equal(reply.Text, (await send()).Text);
            }

            return reply.Ok();
        }
    }
}
