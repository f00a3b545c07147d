using AggregationService.Core.Sessions;
using static AggregationService.Core.Tests.Support.Streams;

namespace AggregationService.Core.Tests.Algorithms.Weighting;

public class DiscountedRateTests
{
    public static TheoryData<string> Algorithms => ["boa", "ml-prod", "ml-ewa"];

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void After_a_change_of_leader_it_follows_the_new_one_where_the_old_rates_stall(string name)
    {
        var rows = Noisy(3500, 0.1, 3, 3);
        rows[3000..].ForEach(row => Array.Reverse(row.Predictions));
        double ErrorOf(string parameters) =>
            Error(Options(name, parameters) with { Discount = 0.95 }, rows, from: 3100);

        Assert.InRange(ErrorOf("{}"), 0.9, 1.3);
        Assert.InRange(ErrorOf("""{"discountRates": false}"""), 1.6, 10);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Without_a_discount_it_changes_no_digit(string name)
    {
        var rows = Noisy(100, 1, 2, 3);

        Assert.Equal(Error(Options(name, """{"discountRates": false}"""), rows), Error(Options(name), rows));
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void An_expert_who_returns_after_long_does_not_take_all_the_weight(string name)
    {
        var rows = Noisy(1000, 1, 1, 3);
        rows[50..^1].ForEach(row => row.Predictions[2] = double.NaN);

        Assert.InRange(Play(Options(name) with { Discount = 0.9 }, rows)[^1].Weights[2], 0, 0.75);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void A_configuration_stored_before_the_parameter_keeps_the_old_rates(string name)
    {
        static bool IsOn(AggregatorOptions stored) =>
            (bool)Start(StoredOptions.Complete(stored)).Plan.Options.Algorithm["discountRates"];

        Assert.False(IsOn(Options(name, """{"gradient": true, "perComponent": false}""")));
        Assert.True(IsOn(Start(Options(name)).Plan.Options));
    }
}
