using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Sessions;

/// <summary>Which rounds may go.</summary>
public class TrimmingTests
{
    [Theory]
    [InlineData(1012, 2)]
    [InlineData(1013, 500)]
    public void An_open_round_stays_until_a_thousand_more_than_are_kept_have_passed_it(int rounds, long through)
    {
        var stories = new Stories(new() { Algorithm = new("mean") }, 1);
        var session = stories.NewSession();
        Stories.Play(
            session,
            stories.Rounds(rounds, 2).Select(step => step.Round == "r3" ? step with { Outcome = null } : step)
        );

        var trim = LogTrimming.Next(session, keep: 10);

        Assert.Equal((through, through == 500), (trim.Through, trim.IsPartial));
    }

    [Fact]
    public void Nothing_goes_while_no_outcome_has_come()
    {
        var stories = new Stories(new() { Algorithm = new("mean") }, 2);
        var session = stories.NewSession();
        Stories.Play(session, stories.Rounds(2000, 2).Select(step => step with { Outcome = null }));

        Assert.Null(LogTrimming.Next(session, keep: 1));
    }

    [Fact]
    public void A_round_that_preemption_will_learn_again_stays()
    {
        var revisions = new RevisionOptions { Policy = RevisionPolicy.Preempt, Lag = 12 };
        var stories = new Stories(new() { Algorithm = new("ml-poly"), Revisions = revisions }, 3);
        var session = stories.NewSession();
        Stories.Play(session, stories.Rounds(40, 2));

        Assert.Equal(28, LogTrimming.Next(session, keep: 5).Through);
    }
}
