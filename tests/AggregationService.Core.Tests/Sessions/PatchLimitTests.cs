using AggregationService.Core.Sessions;

namespace AggregationService.Core.Tests.Sessions;

public class PatchLimitTests
{
    [Fact]
    public void After_ten_thousand_changes_only_a_patch_that_changes_nothing_is_taken()
    {
        var plan = new SessionPlan(new(), Limits.Default);
        var setup = new SessionSetup(plan.Options, new Dictionary<string, string>());
        var amendments = Amendments.None with { Changes = [.. Enumerable.Repeat(new Change(0, default, new()), 9999)] };
        PatchEffect Close(bool closed) =>
            PatchEffect.Of(new(plan, setup, amendments, [], [], 0), new() { Closed = closed }, Limits.Default, default);

        amendments = Close(true).Amendments;

        Assert.Null(Close(true));
        Assert.Equal(RefusalKind.TooLarge, Assert.Throws<RefusalException>(() => Close(false)).Kind);
    }
}
