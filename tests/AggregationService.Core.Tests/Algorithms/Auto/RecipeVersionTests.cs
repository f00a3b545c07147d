using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Algorithms.Auto;

/// <summary>
/// Stored sessions and panels name their version, so these figures, recorded from each, must never be updated: a change
/// that moves them belongs in a new version. The data has a shift, a cycle, wild values, absences, discounts, weights
/// and late outcomes.
/// </summary>
public class RecipeVersionTests
{
    [Theory]
    [InlineData(1, ForecastKind.Point, LossName.Square, false, 6, 9890.37166508, 17)]
    [InlineData(1, ForecastKind.Point, LossName.Absolute, false, 120, 1766.67397372, 17)]
    [InlineData(1, ForecastKind.Binary, LossName.Log, false, 6, 544.532959609, 7)]
    [InlineData(1, ForecastKind.Vector, LossName.Square, false, 6, 46376.8645677, 31)]
    [InlineData(1, ForecastKind.Vector, LossName.Square, true, 40, 25257.0207367, 51)]
    [InlineData(1, ForecastKind.Quantiles, LossName.Pinball, false, 6, 961.428479865, 31)]
    [InlineData(1, ForecastKind.Distribution, LossName.Rps, false, 6, 289.823288116, 19)]
    [InlineData(2, ForecastKind.Point, LossName.Square, false, 6, 9908.55948394, 17)]
    [InlineData(2, ForecastKind.Point, LossName.Absolute, false, 120, 1774.14550546, 17)]
    [InlineData(2, ForecastKind.Binary, LossName.Log, false, 6, 544.532959609, 7)]
    [InlineData(2, ForecastKind.Vector, LossName.Square, false, 6, 46376.8645677, 31)]
    [InlineData(2, ForecastKind.Vector, LossName.Square, true, 40, 25308.9637502, 51)]
    [InlineData(2, ForecastKind.Quantiles, LossName.Pinball, false, 6, 1004.67077138, 28)]
    [InlineData(2, ForecastKind.Distribution, LossName.Rps, false, 6, 289.823288116, 19)]
    public void A_version_forecasts_in_a_session_as_it_always_has(
        int version,
        ForecastKind kind,
        LossName loss,
        bool perComponent,
        int experts,
        double expectedLoss,
        int memoLength
    )
    {
        var forecast = new ForecastOptions
        {
            Kind = kind,
            Size = kind == ForecastKind.Vector ? 3 : null,
            Levels = kind == ForecastKind.Quantiles ? [0.1, 0.5, 0.9] : null,
            Edges = kind == ForecastKind.Distribution ? [0, 1, 2, 3] : null,
        };
        var options = Streams.Options(
            "auto",
            $$"""{"version": {{version}}, "perComponent": {{(perComponent ? "true" : "false")}}}"""
        );
        var session = Streams.Start(
            options with
            {
                Forecast = forecast,
                Loss = new() { Name = loss },
            }
        );
        var pending = new Queue<Step>();
        var memo = 0;
        for (var t = 0; t < 700; t++)
        {
            var predictions = Enumerable
                .Range(0, experts)
                .Select(k => k > 1 && Draw(t, k, 9) > 0.8 ? null : Prediction(kind, t, k));
            var step = new Step
            {
                Round = $"{t}",
                Predictions = Stories.Panel([.. predictions]),
                Discount = t % 90 == 0 ? 0.9 : 1,
                Weight = 1 + (t % 2),
            };
            memo = session.Apply(step, default).Round.Issued.Memo.Length;
            pending.Enqueue(new Step { Round = step.Round, Outcome = Outcome(kind, t) });
            while (pending.Count > (t is < 40 or (> 500 and < 600) ? 3 : 0))
            {
                session.Apply(pending.Dequeue(), default);
            }
        }

        Assert.Equal(expectedLoss, session.Regret().Loss, 1e-8 * expectedLoss);
        Assert.Equal(memoLength, memo);
    }

    [Theory]
    [InlineData(ForecastKind.Point, LossName.Square, 20267.811841)]
    [InlineData(ForecastKind.Point, LossName.Absolute, 2554.46744822)]
    [InlineData(ForecastKind.Quantiles, LossName.Pinball, 1341.236753)]
    public void Version_2_forecasts_in_a_panel_as_it_always_has(ForecastKind kind, LossName loss, double expectedLoss)
    {
        // Each series is a stretch of the sessions' data, and the experts' draws differ by horizon.
        List<Case> cases =
        [
            .. from series in Enumerable.Range(0, 8)
            from origin in Enumerable.Range(0, 60)
            from horizon in Enumerable.Range(1, 2)
            let t = (55 * series) + origin + horizon
            let experts = Enumerable
                .Range(0, 5)
                .Select(k => k > 1 && Draw(t, k, 9) > 0.8 ? null : Prediction(kind, t, k + (6 * (horizon - 1))))
            let whole = new Case(series, origin, horizon, [.. experts], Outcome(kind, t).Numbers[0])
            select origin == 40 ? whole.With(0, x => 3 * x) : whole,
        ];
        var panel = new Panel(
            Streams.Options("auto", """{"version": 2}""") with
            {
                Forecast = new() { Kind = kind, Levels = kind == ForecastKind.Quantiles ? [0.1, 0.5, 0.9] : null },
                Loss = new() { Name = loss },
            }
        );

        panel.Report(Market.Outcomes(cases));
        panel.Forecast(cases.Select(Market.Row));

        Assert.Equal(expectedLoss, panel.Regret().Loss, 1e-8 * expectedLoss);
    }

    // A hash in [−1, 1], so that the data depends on no generator that could change.
    private static double Draw(int round, int expert, int salt) =>
        (
            System.IO.Hashing.XxHash32.HashToUInt32(System.Text.Encoding.ASCII.GetBytes($"{round} {expert} {salt}"))
            / (double)int.MaxValue
        ) - 1;

    private static double Signal(int round) => Math.Sin(round / 11.0);

    private static double[] Prediction(ForecastKind kind, int round, int expert)
    {
        double View(int salt) => Signal(round) + (Draw(round, expert, salt) * (0.2 + ((expert + (round / 350)) % 3)));
        var level = 20 + (5 * View(0)) + (round == 200 && expert == 1 ? 1e4 : 0);
        double[] odds = [Math.Exp(-View(0)), 1, Math.Exp(View(1))];
        return kind switch
        {
            ForecastKind.Binary => [1 / (1 + odds[0])],
            ForecastKind.Distribution => [.. odds.Select(odd => odd / odds.Sum())],
            ForecastKind.Vector => [level, 20 + (5 * View(1)), 20 + (5 * View(2))],
            ForecastKind.Quantiles => [level - 1, level, level + 1],
            _ => [level],
        };
    }

    private static Observation Outcome(ForecastKind kind, int round)
    {
        var truth = Signal(round) + Draw(round, -1, 0);
        var cycles =
            (round % 7 == 0 ? 6 : 0) + (round % 12 == 0 ? 4 : 0) + (round % 24 < 6 ? 4 : 0) + (round % 48 == 5 ? 8 : 0);
        var value =
            20 + (5 * Signal(round)) + Draw(round, -1, 0) + cycles + (round > 400 ? 3 : 0) + (round == 300 ? 60 : 0);
        return kind switch
        {
            ForecastKind.Binary => Observation.Of(truth > 0 ? 1 : 0),
            ForecastKind.Distribution => Observation.Of(
                truth switch
                {
                    < -0.5 => 0,
                    < 0.5 => 1,
                    _ => 2,
                }
            ),
            ForecastKind.Vector => Observation.Of([value, value + 1, value - truth]),
            _ => Observation.Of(value),
        };
    }
}
