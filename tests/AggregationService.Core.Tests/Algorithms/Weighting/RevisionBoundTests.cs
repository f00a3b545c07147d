namespace AggregationService.Core.Tests.Algorithms.Weighting;

/// <summary>Hedge on the miss loss while outcomes get revised: "Hedging bounds", §3.1 to §3.3.</summary>
public class RevisionBoundTests
{
    [Theory]
    [InlineData(RevisionPolicy.Replay, 0, "§3.1")]
    [InlineData(RevisionPolicy.First, 3, "§3.2")]
    [InlineData(RevisionPolicy.Replay, 3, "§3.3")]
    public void The_bound_holds_against_hostile_revisions_with_theta_as_observed(
        RevisionPolicy policy,
        int lags,
        string section
    )
    {
        for (var seed = 0; seed < 6; seed++)
        {
            var random = new Random(seed);
            var beta = new[] { 0.5, 0.9, 0.99 }[seed % 3];
            var experts = 2 + seed;
            var contrast = seed < 3 ? 1 : 0.2;
            var aggregator = NewHedge(beta, policy);
            var rounds = new List<(CombinedForecast Forecast, double[] Chances, List<int> Reports)>();
            for (var t = 0; t < 60; t++)
            {
                double[] chances =
                [
                    .. Enumerable
                        .Range(0, experts)
                        .Select(k => 0.5 + (contrast * ((k < 2 ? k : random.NextDouble()) - 0.5))),
                ];
                rounds.Add(
                    (aggregator.Forecast(Configurations.Named(chances.Select(p => new[] { p, 1 - p }))), chances, [])
                );

                // A first report flatters the forecast, the next ones are noise, and the last is the worst for it.
                for (var lag = 0; lag <= Math.Min(lags, t); lag++)
                {
                    var (forecast, _, reports) = rounds[t - lag];
                    var worst = forecast.Values[0] < 0.5 ? 0 : 1;
                    reports.Add(
                        lag switch
                        {
                            _ when lag == lags => worst,
                            0 => 1 - worst,
                            _ => random.Next(2),
                        }
                    );
                    aggregator.Report(forecast.Round, reports[^1]);
                }

                double Miss(int round, int expert, Index report) =>
                    Math.Abs(1 - rounds[round].Reports[report] - rounds[round].Chances[expert]);
                double Largest(Func<int, double> of) => Enumerable.Range(0, t + 1).Max(of);
                double Gap(int k) => Largest(s => Math.Abs(Miss(s, k, 0) - Miss(s, k, ^1)));
                double Theta(int k) =>
                    Enumerable
                        .Range(1, lags)
                        .Sum(j => j * Largest(s => s + j > t ? 0 : Math.Abs(Miss(s, k, j) - Miss(s, k, j - 1))));

                var everyone = Enumerable.Range(0, experts).ToArray();
                var losses = Array.ConvertAll(everyone, k => Enumerable.Range(0, t + 1).Sum(s => Miss(s, k, ^1)));
                var loss = rounds.Sum(round => 1 - round.Forecast.Values[round.Reports[^1]]);
                double Bound(int k) =>
                    policy == RevisionPolicy.First
                        ? Regular(beta, experts, losses[k] + ((t + 1) * (Gap(k) + everyone.Max(Gap))))
                        : Regular(beta, experts, losses[k]) * Math.Pow(beta, -2 * everyone.Max(Theta));

                var report = aggregator.Regret();
                var best = Array.FindIndex(everyone, k => $"e{k}" == report.BestExpert);
                Assert.True(
                    report.Guarantee.Applies && everyone.All(k => loss <= Bound(k)),
                    $"Seed {seed}, round {t}: {report.Guarantee}"
                );
                Assert.Equal(loss - losses.Min(), report.Guarantee.Regret.Value, 1e-9);
                Assert.Equal(1, (report.Guarantee.Bound.Value + losses[best]) / Bound(best), 1e-9);
            }

            Assert.Contains(section, aggregator.Regret().Guarantee.Source);
        }
    }

    [Fact]
    public void The_printed_bound_for_replay_is_false_and_the_corrected_one_holds()
    {
        const double Beta = 0.9;
        const int Rounds = 10_000;
        const int Lags = 3;
        var aggregator = NewHedge(Beta, RevisionPolicy.Replay);
        var experts = Configurations.Named<double[]>([
            [1, 0],
            [0, 1],
        ]);
        var keys = new List<string>();
        for (var t = 0; t < Rounds + Lags; t++)
        {
            if (t < Rounds)
            {
                keys.Add(aggregator.Forecast(experts).Round);
            }

            // The final outcomes alternate. Until then, each favours the expert who is about to lose the next round.
            for (var s = Math.Max(t - Lags, 0); s <= Math.Min(t, Rounds - 1); s++)
            {
                aggregator.Report(keys[s], s == t - Lags ? s % 2 : t % 2);
            }
        }

        // Every θ(j) is at most 1, which is what the printed bound is given.
        var report = aggregator.Regret();
        var extra = Enumerable.Range(1, Lags).Sum(j => (2 * Lags) - j) + Enumerable.Range(1, Lags).Sum();
        Assert.Equal(Rounds / 2, report.Loss - report.Regret, 1e-6);
        Assert.True(report.Loss > Regular(Beta, 2, (Rounds / 2) + extra) + 300, $"Hedge lost {report.Loss}.");
        Assert.True(report.Guarantee.Applies && report.Regret <= report.Guarantee.Bound);
    }

    [Fact]
    public void No_bound_covers_revisions_under_the_preempt_policy()
    {
        var aggregator = NewHedge(0.5, RevisionPolicy.Preempt);
        var round = aggregator
            .Forecast(
                Configurations.Named<double[]>([
                    [1, 0],
                    [0, 1],
                ])
            )
            .Round;
        aggregator.Report(round, 0);
        aggregator.Report(round, 1);
        Assert.Contains("corrected", aggregator.Regret().Guarantee.Reason);
    }

    [Fact]
    public void Nor_does_one_cover_forecasts_issued_on_starting_offsets_once_every_round_is_final()
    {
        var options = NewHedge(0.5, RevisionPolicy.Preempt).Options;
        var aggregator = new Aggregator(
            options with
            {
                Revisions = options.Revisions with { Offsets = new Dictionary<string, double> { ["e1"] = 50 } },
            }
        );
        var keys = new List<string>();
        for (var round = 0; round < 10; round++)
        {
            keys.Add(
                aggregator
                    .Forecast(
                        Configurations.Named<double[]>([
                            [1, 0],
                            [0, 1],
                        ])
                    )
                    .Round
            );
            aggregator.Report(keys[^1], 0);
        }

        keys.ForEach(aggregator.MarkFinal);
        Assert.Contains("offset", aggregator.Regret().Guarantee.Reason);
    }

    private static double Regular(double beta, int experts, double expertLoss) =>
        (Math.Log(experts) - (expertLoss * Math.Log(beta))) / (1 - beta);

    private static Aggregator NewHedge(double beta, RevisionPolicy policy) =>
        new(
            new AggregatorOptions
            {
                Forecast = new() { Kind = ForecastKind.Distribution, Edges = [0, 1, 2] },
                Loss = new() { Name = LossName.Miss },
                Algorithm = new("hedge") { ["beta"] = beta },
                Revisions = new() { Policy = policy },
            }
        );
}
