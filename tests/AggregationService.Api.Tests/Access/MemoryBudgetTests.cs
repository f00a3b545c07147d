using AggregationService.Core;
using AggregationService.Storage.Capacity;

namespace AggregationService.Api.Tests.Access;

public sealed class MemoryBudgetTests
{
    private const long Megabyte = MemoryBudget.Megabyte;

    private readonly MemoryBudget budget = new(1000 * Megabyte, TimeSpan.FromMinutes(1));

    [Fact]
    public async Task A_large_claim_waits_for_another_to_end_while_a_small_one_goes_ahead()
    {
        var first = await ClaimAsync(budget, 1000);

        var second = ClaimAsync(budget, 100);
        using var small = await ClaimAsync(budget, 10);

        Assert.False(second.IsCompleted);
        first.Dispose();
        Assert.Equal(100 * Megabyte, (await second).Bytes);
    }

    [Fact]
    public async Task A_claim_that_can_never_fit_is_too_large_and_one_that_waits_in_vain_is_overload()
    {
        var impatient = new MemoryBudget(1000 * Megabyte, TimeSpan.Zero);
        using var holder = await ClaimAsync(impatient, 600);

        var refusal = await Assert.ThrowsAsync<RefusalException>(() => GrowAsync(impatient, holder, 401));

        Assert.Equal(RefusalKind.TooLarge, refusal.Kind);
        await Assert.ThrowsAsync<OverloadedException>(() => ClaimAsync(impatient, 401));
        await GrowAsync(impatient, holder, 400);
    }

    [Fact]
    public async Task Of_two_that_each_need_what_the_other_holds_the_later_gives_way_at_once()
    {
        using var first = await ClaimAsync(budget, 450);
        var second = await ClaimAsync(budget, 450);
        var growing = GrowAsync(budget, first, 300);

        var refusal = await Assert.ThrowsAsync<OverloadedException>(() => GrowAsync(budget, second, 300));

        Assert.StartsWith("Other large requests", refusal.Message);
        second.Dispose();
        await growing;
    }

    private static async Task<MemoryClaim> ClaimAsync(MemoryBudget budget, int megabytes)
    {
        var claim = new MemoryClaim(budget, default);
        await MemoryClaim.ReserveAsync(megabytes * Megabyte);
        return claim;
    }

    private static Task GrowAsync(MemoryBudget budget, MemoryClaim claim, int megabytes) =>
        budget.TakeAsync(claim, megabytes * Megabyte, default).AsTask();
}
