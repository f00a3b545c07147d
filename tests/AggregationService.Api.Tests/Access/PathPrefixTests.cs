using AggregationService.Api.Tests.Dashboard;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Logging;

namespace AggregationService.Api.Tests.Access;

[Collection(nameof(Browser))]
public sealed class PathPrefixTests(Services services, Browser browser)
{
    private const string Prefix = "/tools/forecasts";

    [Fact]
    public async Task Behind_a_proxy_with_a_prefix_locations_the_dashboard_and_Swagger_UI_lead_back_through_it()
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false });
        await using var service = await ServiceProcess.StartAsync(await services.NewStoreAsync());
        await using var proxy = await StartProxyAsync(http, service.Address);
        var client = new Client(new Uri(proxy.Urls.Single()));

        var created = await client.PostAsync($"{Prefix}/v1/sessions", new { id = "north/load" });
        var opened = await client.PostAsync($"{created.Headers.Location}/rounds", new { predictions = new { a = 1 } });

        Assert.Equal($"{Prefix}/v1/sessions/north%2Fload/rounds/1", $"{opened.Headers.Location}");
        (await client.GetAsync($"{opened.Headers.Location}")).Ok();
        await using var dashboard = await browser.OpenAsync(client, $"{Prefix}/");
        await dashboard.SeeAsync("main", "north/load");

        const string List = ".opblock-get:has([data-path='/v1/sessions'])";
        await using var swagger = await browser.OpenAsync(client, $"{Prefix}/swagger");
        await swagger.ClickAsync($"{List} .opblock-summary-control");
        await swagger.ClickAsync($"{List} .execute");
        await swagger.SeeAsync($"{List} .live-responses-table", "north/load");
    }

    /// <summary>
    /// As the manual sets one up: it takes the prefix off, names it in a header, and leaves the rest.
    /// </summary>
    private static async Task<WebApplication> StartProxyAsync(HttpClient http, Uri service)
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        var proxy = builder.Build();
        proxy.Map(Prefix, beneath => beneath.Run(async context =>
            {
                var path = context.Features.GetRequiredFeature<IHttpRequestFeature>().RawTarget[Prefix.Length..];
                using var request = new HttpRequestMessage(
                    new HttpMethod(context.Request.Method),
                    new Uri(service, path)
                )
                {
                    Content = context.Request.ContentLength > 0 ? new StreamContent(context.Request.Body) : null,
                    Headers = { { "Host", context.Request.Host.Value }, { "X-Forwarded-Prefix", Prefix } },
                };
                using var response = await http.SendAsync(request);
                context.Response.StatusCode = (int)response.StatusCode;
                context.Response.ContentType = response.Content.Headers.ContentType?.ToString();
                context.Response.Headers.Location = response.Headers.Location?.OriginalString;
                await response.Content.CopyToAsync(context.Response.Body);
            }));
        await proxy.StartAsync();
        return proxy;
    }
}
