using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using static AggregationService.Core.Tests.Support.Streams;

namespace AggregationService.Core.Tests.Algorithms.Auto;

/// <summary>
/// Situations that <c>auto</c> is built for. No forecast can do better than an error of 1, the outcome's own noise.
/// </summary>
public class AutoSkillTests
{
    private static readonly AggregatorOptions Default = new();

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    public void Where_the_mean_is_best_it_loses_little_to_it(int delay)
    {
        var rows = Noisy(500, 1, 1, 1, 1, 1, 1, 1, 1);

        Assert.InRange(Error(Default, rows, delay: delay) / Error(Options("mean"), rows, delay: delay), 0.95, 1.04);
    }

    [Fact]
    public void It_finds_a_new_leader_after_a_long_calm()
    {
        var rows = Noisy(3200, 0.1, 8, 8, 8);
        rows[3000..].ForEach(row => Array.Reverse(row.Predictions));

        Assert.InRange(Error(Default, rows, from: 3050), 0.8, 1.5);
    }

    [Fact]
    public void It_extrapolates_beyond_the_experts_when_that_cancels_their_error()
    {
        var rows = Noisy(300, 0, 4)
            .Select(row =>
                row with
                {
                    Predictions = [row.Predictions[1], (2 * row.Predictions[1]) - row.Predictions[0]],
                }
            )
            .ToList();

        Assert.Equal([2, -1], Play(Default, rows)[^1].Weights, (a, b) => Math.Abs(a - b) < 0.2);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(24)]
    [InlineData(48)]
    public void It_learns_a_bias_or_a_cycle_that_every_expert_misses(int period)
    {
        var rows = Noisy(1500, 0.5, 0.5, 0.5)
            .Select((row, t) => row with { Outcome = row.Outcome + (t * t % period % 2 == 0 ? 4 : -4) })
            .ToList();

        Assert.InRange(Error(Default, rows, from: 1000), 0.8, 2);
    }

    [Fact]
    public void It_widens_quantiles_that_are_all_too_narrow()
    {
        var session = Start(
            new()
            {
                Forecast = new() { Kind = ForecastKind.Quantiles, Levels = [0.1, 0.9] },
            }
        );
        var rounds = Stories.Play(
            session,
            Noisy(1000, 0.1, 0.1, 0.1)
                .Select(row =>
                    row.Step with
                    {
                        Predictions = Stories.Panel([.. row.Predictions.Select(x => new[] { x - 0.1, x + 0.1 })]),
                    }
                )
        );

        Assert.InRange(
            rounds[500..]
                .Average(round =>
                    round.Issued.Forecast[0] <= round.Outcome[0] && round.Outcome[0] <= round.Issued.Forecast[1] ? 1 : 0
                ),
            0.72,
            0.88
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    public void A_wild_prediction_counts_as_an_absent_one(int round)
    {
        List<Row> With(double prediction) =>
            [
                .. Noisy(150, 1, 1, 2, 2)
                    .Select(
                        (row, t) => t == round ? row with { Predictions = [.. row.Predictions[..3], prediction] } : row
                    ),
            ];

        Assert.Equal(0, Play(Default, With(1e9))[round].Weights[3]);
        Assert.Equal(Error(Default, With(double.NaN)), Error(Default, With(1e9)), 1e-9);
    }

    [Fact]
    public void An_expert_who_alone_foresees_shocks_is_set_aside_only_once()
    {
        var rows = Noisy(400, 1, 1, 1)
            .Select(
                (row, t) =>
                    t % 100 == 99
                        ? new Row([row.Predictions[0] + 500, .. row.Predictions[1..]], row.Outcome + 500)
                        : row
            )
            .ToList();

        var answers = Play(Default, rows);

        Assert.Equal(0, answers[99].Weights[0]);
        Assert.InRange(answers[399].Weights[0], 0.5, 1.1);
    }

    [Theory]
    [InlineData(0, 800)]
    [InlineData(100, 110)]
    public void It_recovers_from_a_wild_outcome_that_is_never_corrected(int round, int recovered)
    {
        var rows = Noisy(recovered + 300, 0.1, 5, 5);
        rows[round] = rows[round] with { Outcome = 1e7 };

        Assert.InRange(Error(Default, rows, from: recovered), 0.8, 1.5);
    }

    [Fact]
    public void Late_outcomes_teach_it_not_to_trust_what_works_only_one_round_ahead()
    {
        // The error reverses every five rounds, so the last one is a good guide to the next, and the worst five rounds
        // on.
        var rows = Noisy(1000, 1, 1, 1)
            .Select((row, t) => row with { Outcome = row.Outcome + (5 * Math.Sin(t * Math.PI / 5)) })
            .ToList();
        var mean = Error(Options("mean"), rows);

        Assert.InRange(Error(Default, rows) / mean, 0, 0.7);
        Assert.InRange(Error(Default, rows, delay: 4) / mean, 0, 1.05);
    }

    [Fact]
    public void A_discount_makes_it_forget_and_a_light_round_teaches_it_little()
    {
        var rows = Noisy(201, 0.1, 5, 5);
        var misled = rows.Select((row, t) => t is >= 150 and < 200 ? row with { Outcome = row.Predictions[1] } : row)
            .ToList();
        double Trust(IEnumerable<Row> history) => Play(Default, [.. history])[^1].Weights[0];

        Assert.InRange(Trust(rows), 0.8, 1.1);
        Assert.InRange(
            Trust(rows.Select((row, t) => t == 199 ? new Row([90, 100, 101], 100) { Discount = 1e-6 } : row)),
            -0.5,
            0.4
        );
        Assert.InRange(Trust(misled), -0.2, 0.3);
        Assert.InRange(
            Trust(misled.Select((row, t) => t is >= 150 and < 200 ? row with { Weight = 1e-9 } : row)),
            0.7,
            1.1
        );
    }

    [Fact]
    public void Preempted_offsets_move_weight_to_the_expert_whom_first_reports_wrong()
    {
        double Weight(double offset)
        {
            var revisions = new RevisionOptions
            {
                Policy = RevisionPolicy.Preempt,
                Offsets = new Dictionary<string, double> { ["e1"] = offset },
            };
            var session = Start(
                new()
                {
                    Forecast = new() { Kind = ForecastKind.Binary },
                    Revisions = revisions,
                }
            );
            return Stories
                .Play(
                    session,
                    Enumerable.Repeat(
                        new Step { Predictions = Stories.Panel([0.7], [0.5]), Outcome = Observation.Of(1) },
                        40
                    )
                )[^1]
                .Issued.Weights[1];
        }

        Assert.InRange(Weight(0), 0, 0.2);
        Assert.InRange(Weight(0.65), 0.8, 1);
    }
}
