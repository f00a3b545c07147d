using AggregationService.Core.Analysis;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Sessions;

public class RevisionTests
{
    [Fact]
    public void Preempting_beats_the_first_report_where_that_is_biased()
    {
        // First reports are 3 too low until four rounds later. One expert forecasts the truth, the other the first
        // report.
        double LossUnder(RevisionOptions revisions)
        {
            var random = new Random(4);
            var aggregator = new Aggregator(
                new()
                {
                    Algorithm = new("hedge") { ["eta"] = 0.2 },
                    Discount = 0.8,
                    Revisions = revisions,
                }
            );
            var truths = Enumerable.Range(0, 200).Select(_ => 100 * random.NextDouble()).ToArray();
            for (var t = 0; t < truths.Length; t++)
            {
                aggregator.Forecast(
                    new Dictionary<string, double>
                    {
                        ["truthful"] = truths[t] + random.NextDouble() - 0.5,
                        ["hasty"] = truths[t] - 3,
                    }
                );
                aggregator.Report($"{t + 1}", truths[t] - 3);
                if (t >= 4)
                {
                    aggregator.Report($"{t - 3}", truths[t - 4]);
                }
            }

            return aggregator.Regret().Loss;
        }

        var preempted = LossUnder(new() { Policy = RevisionPolicy.Preempt, Lag = 4 });

        Assert.InRange(preempted, 0, LossUnder(new() { Policy = RevisionPolicy.First }) / 10);
        Assert.InRange(
            LossUnder(
                new()
                {
                    Policy = RevisionPolicy.Preempt,
                    Lag = 4,
                    Alpha = 0.5,
                    Offsets = new Dictionary<string, double> { ["Truthful"] = 9, ["hasty"] = -9 },
                }
            ),
            0,
            preempted * 0.9
        );
    }

    [Fact]
    public void A_final_outcome_is_learned_as_it_stands()
    {
        var aggregator = new Aggregator(
            new()
            {
                Algorithm = new("follow-the-leader"),
                Revisions = new() { Policy = RevisionPolicy.Preempt },
            }
        );
        var round = aggregator.Forecast(new Dictionary<string, double> { ["low"] = 0, ["high"] = 10 }).Round;
        aggregator.Report(round, 0);
        aggregator.Report(round, 10);
        Assert.Equal(1, aggregator.Regret().Experts["low"].Weight);

        aggregator.MarkFinal(round);

        Assert.Equal(1, aggregator.Regret().Experts["high"].Weight);
    }

    [Theory]
    [InlineData(RevisionPolicy.First)]
    [InlineData(RevisionPolicy.Reject)]
    public void After_a_voiding_the_next_report_counts_as_the_first(RevisionPolicy policy)
    {
        var aggregator = new Aggregator(
            new()
            {
                Algorithm = new("follow-the-leader"),
                Revisions = new() { Policy = policy },
            }
        );
        var round = aggregator.Forecast(new Dictionary<string, double> { ["low"] = 0, ["high"] = 10 }).Round;
        aggregator.Report(round, 0);
        aggregator.Report(round, 0);

        var refusal = Record.Exception(() => aggregator.Report(round, 10)) as RefusalException;
        Assert.Equal(policy == RevisionPolicy.Reject ? RefusalKind.Conflict : null, refusal?.Kind);
        Assert.Equal(1, aggregator.Regret().Experts["low"].Weight);

        aggregator.Void(round);
        aggregator.Report(round, 10);
        Assert.Equal(1, aggregator.Regret().Experts["high"].Weight);
    }

    [Fact]
    public void The_report_gives_theta_by_lag()
    {
        var session = new Session(new SessionPlan(new() { Algorithm = new("mean") }, Limits.Default), Limits.Default);
        void Open(double outcome) =>
            session.Apply(
                new Step { Predictions = new(["near", "far"], [1, 5]), Outcome = Observation.Of(outcome) },
                default
            );
        void Revise(string round, double outcome) =>
            session.Apply(new Step { Round = round, Outcome = Observation.Of(outcome) }, default);
        Open(0);
        Open(1);
        Revise("1", 9);
        Revise("1", 1);
        Open(1);
        Revise("1", 2);

        var report = RevisionReport.Of(session);
        var far = report.Experts["far"];

        Assert.Equal([new(1, 9), new(2, 7)], far.Theta);
        Assert.Equal((16, 23, 16.0 / 3, 16), (far.TotalTheta, far.LagWeightedTheta, far.MeanGap, far.LargestGap));
        Assert.Equal(
            [
                [25, 9],
                [16, 16],
                [16, 16],
            ],
            far.Pairs
        );
        Assert.Equal(1, report.RevisedRounds);
    }

    [Theory]
    [InlineData(1, new string[0])]
    [InlineData(0.01, new[] { "far" })]
    public void A_sensitive_expert_is_removable_only_if_it_has_next_to_no_weight(double prior, string[] removable)
    {
        var options = new AggregatorOptions
        {
            Algorithm = new("mean"),
            Prior = new Dictionary<string, double> { ["far"] = prior },
        };
        var session = new Session(new SessionPlan(options, Limits.Default), Limits.Default);
        var step = new Step { Predictions = new(["near", "far"], [1, 5]), Outcome = Observation.Of(0) };
        Stories.Play(session, [step, step, new Step { Round = "1", Outcome = Observation.Of(2) }]);

        Assert.Equal(removable, RevisionReport.Of(session).Removable);
    }
}
