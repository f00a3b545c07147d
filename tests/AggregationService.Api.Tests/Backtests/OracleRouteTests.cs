namespace AggregationService.Api.Tests.Backtests;

public class OracleRouteTests(Services services)
{
    [Theory]
    [MemberData(nameof(Services.BothStores), MemberType = typeof(Services))]
    public async Task The_oracles_name_their_experts_and_rounds(Store store)
    {
        var client = await services.ClientAsync(store);
        var session = await client.CreateAsync();
        Assert.NotNull((await client.GetAsync($"{session}/oracles")).Ok()["bestExpert"]["reason"]);
        (
            await client.PostAsync(
                $"{session}/batch",
                "day,low,high,outcome\nmon,0,4,0\ntue,0,4,0\nwed,0,4,0\nthu,0,4,4\nfri,0,4,",
                "text/csv"
            )
        ).Ok();

        var oracles = (await client.GetAsync($"{session}/oracles?switches=1")).Ok();

        Assert.Equal(
            (4, "low", 16.0, 2.0),
            (
                (int)oracles["rounds"],
                (string)oracles["bestExpert"]["expert"],
                (double)oracles["bestExpert"]["loss"],
                (double)oracles["bestExpert"]["rmse"]
            )
        );
        Assert.Equal(12, (double)oracles["convex"]["loss"], 1e-9);
        Assert.Equal(0.75, (double)oracles["convex"]["weights"]["low"], 1e-6);
        Assert.Equal(0.25, (double)oracles["linear"]["weights"]["high"], 1e-6);
        Assert.Equal(
            """[{"round":"mon","index":1,"expert":"low"},{"round":"thu","index":4,"expert":"high"}]""",
            oracles["sequence"]["segments"].ToJsonString()
        );
        Assert.Equal(16, (double)(await client.GetAsync($"{session}/oracles?switches=0")).Ok()["sequence"]["loss"]);
        (await client.GetAsync($"{session}/oracles?switches=-1")).IsProblem(422, "switches");
        (await client.GetAsync("/v1/sessions/none/oracles")).IsProblem(404);
    }
}
