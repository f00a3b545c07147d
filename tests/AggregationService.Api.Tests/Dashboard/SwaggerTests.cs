namespace AggregationService.Api.Tests.Dashboard;

[Collection(nameof(Browser))]
public sealed class SwaggerTests(Services services, Browser browser)
{
    [Fact]
    public async Task Swagger_UI_takes_a_key_and_its_examples_play_a_round()
    {
        var settings = await services.NewStoreAsync();
        settings["Auth__WriteKeys__0"] = "to-change";
        await using var service = await ServiceProcess.StartAsync(settings);
        await using var tab = await browser.OpenAsync(new Client(service), "/swagger");

        await tab.ClickAsync(".auth-wrapper .authorize");
        await tab.EnterAsync(".auth-container input", "to-change");
        await tab.SeeAsync(".auth-container", "Authorized");
        await tab.ClickAsync(".close-modal");

        foreach (
            var (method, path, status) in new[]
            {
                ("post", "/v1/sessions", "201"),
                ("post", "/v1/sessions/{id}/rounds", "201"),
                ("put", "/v1/sessions/{id}/rounds/{round}/outcome", "200"),
                ("get", "/v1/sessions/{id}/regret", "200"),
            }
        )
        {
            var operation = $".opblock-{method}:has([data-path='{path}'])";
            await tab.ClickAsync($"{operation} .opblock-summary-control");
            await tab.ClickAsync($"{operation} .execute");
            await tab.SeeAsync($"{operation} .live-responses-table .response .response-col_status", status);
        }

        await tab.SeeAsync(".opblock-get .live-responses-table", "\"bestExpert\": \"gam\"");
    }
}
