using AggregationService.Core.Algorithms;
using AggregationService.Core.Learning;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Algorithms;

/// <summary>
/// The laws that every algorithm in the catalogue keeps, in each variant and on each game that it accepts.
/// </summary>
public class AlgorithmContract
{
    public static TheoryData<string> Algorithms => [.. Catalogue.All.Select(algorithm => algorithm.Name)];

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Every_variant_plays_some_game(string name) =>
        Assert.All(Catalogue.Find(name).Variants, variant =>
            Assert.NotEmpty(Catalogue.Examples(Catalogue.Find(name) with { Variants = [variant] }))
        );

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void The_stored_configuration_means_the_same_when_read_again(string name) => ForEach(name, stories =>
        {
            var stored = OptionsJson.Print(stories.Plan.Options);
            Assert.Equal(stored, OptionsJson.Print(new SessionPlan(OptionsJson.Parse(stored), Limits.None).Options));
            Assert.Equal(0, stories.NewSession().Regret().Rounds);
        });

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Forecasts_and_weights_are_valid_and_the_guarantee_holds(string name) => ForEach(name, stories =>
        {
            AssertSound(stories, stories.Rounds(30, 5));
            AssertSound(stories, stories.Rounds(30, 5, hard: true));
        });

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void One_expert_identical_experts_and_a_perfect_expert_are_no_trouble(string name) =>
        ForEach(name, stories =>
        {
            var steps = stories.Rounds(12, 1);
            AssertSound(stories, steps);
            AssertSound(
                stories,
                steps.Select(step =>
                    step with
                    {
                        Predictions = Stories.Panel(
                            step.Predictions.Values,
                            step.Predictions.Values,
                            step.Predictions.Values
                        ),
                    }
                )
            );
            AssertSound(
                stories,
                steps.Select(step =>
                    step with
                    {
                        Predictions = Stories.Panel(step.Predictions.Values, stories.Perfect(step.Outcome.Value)),
                    }
                )
            );
            AssertSound(
                stories,
                steps.Select(step =>
                    step with
                    {
                        Predictions = Stories.Panel(
                            stories.Perfect(step.Outcome.Value),
                            stories.Perfect(step.Outcome.Value)
                        ),
                    }
                )
            );
        });

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Tiny_and_huge_values_stay_finite(string name)
    {
        ForEach(name, stories => AssertSound(stories, stories.Rounds(12, 4)), scale: 1e-50);
        ForEach(name, stories => AssertSound(stories, stories.Rounds(12, 4)), scale: 1e50 / 9);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void The_order_of_a_request_s_members_is_irrelevant(string name) => ForEach(name, stories =>
        {
            var steps = stories.Rounds(20, 5, hard: true);
            var names = new SessionHead([.. Enumerable.Range(0, 5).Select(k => $"e{k}")], [], 0, 0, false, null);
            AssertSame(
                Stories.Play(stories.NewSession(names), steps),
                Stories.Play(stories.NewSession(names), steps.Select(Reversed))
            );
        });

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void The_order_in_which_experts_join_is_irrelevant(string name) => ForEach(name, stories =>
        {
            var steps = stories.Rounds(12, 5);
            var forward = Stories.Play(stories.NewSession(), steps);
            var backward = Stories.Play(stories.NewSession(), steps.Select(Reversed));
            foreach (
                var (expected, actual) in forward
                    .SelectMany(round => round.Issued.Forecast)
                    .Zip(backward.SelectMany(round => round.Issued.Forecast))
            )
            {
                Assert.Equal(expected, actual, 1e-6);
            }
        });

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void A_batch_equals_its_steps_sent_one_by_one_with_previews_between(string name) => ForEach(name, stories =>
        {
            var steps = stories.Rounds(20, 5, hard: true);
            var stepwise = stories.NewSession();
            var rounds = new List<Round>();
            foreach (var step in steps)
            {
                rounds.Add(stepwise.Apply(step with { Outcome = null }, default).Round);
                stepwise.Preview(stories.Rounds(1, 7)[0]);
                stepwise.Apply(new Step { Round = step.Round, Outcome = step.Outcome }, default);
                stepwise.Regret();
            }

            AssertSame(rounds, [.. stories.NewSession().ApplyAll(steps, default).Select(result => result.Round)]);
        });

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Saved_and_restored_it_continues_to_the_last_digit(string name) => ForEach(name, stories =>
        {
            var steps = stories.Rounds(20, 9, hard: true);
            var original = stories.NewSession();
            var restored = stories.NewSession();
            foreach (var step in steps)
            {
                restored = stories.NewSession(
                    new(
                        restored.Experts.Names,
                        [],
                        restored.Log.Count,
                        restored.Fold.Position,
                        false,
                        Snapshot.Of(restored.Fold)
                    )
                );
                Assert.True(restored.IsSettled && !restored.Milestones.FoundDamage);
                AssertSame(Stories.Play(original, [step]), Stories.Play(restored, [step]));
                Assert.Equal(original.Guarantee(), restored.Guarantee());
            }
        });

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Late_and_corrected_outcomes_leave_it_as_a_fresh_run_would(string name) => ForEach(name, stories =>
        {
            var steps = stories.Rounds(40, 4, hard: true);
            var last = stories.Rounds(1, 4)[0] with { Round = "last" };
            var messy = stories.NewSession();
            Stories.Play(
                messy,
                steps.Select((step, t) => step with { Outcome = t % 3 == 0 ? null : stories.Outcome() })
            );
            Stories.Play(
                messy,
                steps.AsEnumerable().Reverse().Select(step => new Step { Round = step.Round, Outcome = step.Outcome })
            );
            var next = Stories.Play(messy, [last]);

            // A learner that keeps a memo of what it said in real time equals a fresh fold over its own log, not a
            // fresh run.
            var fresh = new Fold(stories.Plan, messy.Experts);
            var log =
                next[0].Issued.Memo.Length > 0
                    ? messy.Log.Read(0, 40)
                    : Stories.Play(stories.NewSession(new(messy.Experts.Names, [], 0, 0, false, null)), steps);
            log.ToList().ForEach(round => fresh.Apply(round, 40));
            Assert.Equal(fresh.Issue(41, next[0].Inputs).Forecast, next[0].Issued.Forecast);
        });

    private static void ForEach(string name, Action<Stories> law, double scale = 1)
    {
        foreach (var options in Catalogue.Examples(Catalogue.Find(name)))
        {
            var scaled = options.Forecast.Range is { } range
                ? options with
                {
                    Forecast = options.Forecast with { Range = [.. range.Select(end => end * scale)] },
                }
                : options;
            if (Record.Exception(() => law(new Stories(scaled, seed: 7, scale))) is { } failure)
            {
                Assert.Fail($"{OptionsJson.Print(scaled)}\n{failure}");
            }
        }
    }

    private static void AssertSound(Stories stories, IEnumerable<Step> steps)
    {
        var session = stories.NewSession();
        foreach (var step in steps)
        {
            var issued = session.Apply(step, default).Round.Issued;
            var forecast = issued.Forecast;
            Assert.Null(stories.Plan.Game.Shape.Admit(forecast, new double[forecast.Length], Limits.None));
            Assert.True(
                stories.Plan.Game.Kind != ForecastKind.Distribution || Math.Abs(forecast.Sum() - 1) < 1e-9,
                "Probabilities sum to 1."
            );

            // Regressions, and the learners built on them, may weigh experts freely.
            if (
                (stories.Plan.Abilities & (Abilities.Features | Abilities.Regression)) == 0
                && issued.Intercept.Length == 0
            )
            {
                Assert.Equal(1, issued.Weights.Sum(), 1e-9);
                Assert.All(issued.Weights, weight => Assert.InRange(weight, 0, 1 + 1e-9));
            }

            var guarantee = session.Guarantee();
            Assert.False(guarantee.Reason == Core.Scoring.GuaranteeCheck.BoundPassed, guarantee.ToString());
            Assert.True(
                guarantee.Applies
                    ? guarantee.Regret <= guarantee.Bound && guarantee.Source is not null
                    : guarantee.Reason is not null,
                guarantee.ToString()
            );
        }

        Assert.All(session.Regret().Experts.Values, score =>
            Assert.True(double.IsFinite(score.Weight + score.Loss + score.Regret))
        );
    }

    private static void AssertSame(List<Round> expected, List<Round> actual) =>
        Assert.Equal(
            expected.SelectMany(round => round.Issued.Forecast),
            actual.SelectMany(round => round.Issued.Forecast)
        );

    private static Step Reversed(Step step)
    {
        var given = step.Predictions;
        var start = 0;
        var entries = new List<KeyValuePair<string, double[]>>();
        foreach (var (k, name) in given.Names.Index())
        {
            var length = given.LengthOf(k);
            entries.Add(new(name, length < 0 ? null : given.Values[start..(start + length)]));
            start += Math.Max(length, 0);
        }

        entries.Reverse();
        return step with { Predictions = NamedValues.Of(entries) };
    }
}
