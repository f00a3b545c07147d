using System.Net.Sockets;
using AggregationService.Api.Tests.Faults;

namespace AggregationService.Api.Tests.Access;

public sealed class KeylessTests(Services services)
{
    private const string Refusal = "listens on loopback only";
    private const string PastTheGuard = "already in use";

    [Theory]
    [InlineData("ASPNETCORE_URLS", "http://0.0.0.0:PORT", null, Refusal)]
    [InlineData("ASPNETCORE_URLS", "http://127.0.0.1:0;http://*:PORT", null, Refusal)]
    [InlineData("ASPNETCORE_HTTP_PORTS", "PORT", null, Refusal)]
    [InlineData("Kestrel__Endpoints__Web__Url", "http://0.0.0.0:PORT", null, Refusal)]
    [InlineData("ASPNETCORE_URLS", "http://0.0.0.0:PORT", "Auth__AllowAnonymous", PastTheGuard)]
    [InlineData("ASPNETCORE_URLS", "http://0.0.0.0:PORT", "Auth__WriteKeys__0", PastTheGuard)]
    public async Task An_address_beyond_loopback_needs_keys_or_the_explicit_setting(
        string name,
        string address,
        string? permit,
        string words
    )
    {
        // The test holds the port, so that whatever the guard does, nothing comes to listen beyond loopback.
        Assert.SkipUnless(
            OperatingSystem.IsLinux(),
            "Elsewhere a port held on loopback can still be bound on all addresses."
        );
        using var holder = new TcpListener(IPAddress.Loopback, 0);
        holder.Start();
        var settings = await services.NewStoreAsync();
        settings["ASPNETCORE_URLS"] = "";
        settings[name] = address.Replace("PORT", $"{((IPEndPoint)holder.LocalEndpoint).Port}");
        if (permit is not null)
        {
            settings[permit] = "true";
        }

        await StartupTests.AssertRefusedAsync(settings, [], words);
    }

    [Theory]
    [InlineData("Host", "rebound.example")]
    [InlineData("Host", "localhost.rebound.example")]
    [InlineData("Host", "127.0.0.1.rebound.example")]
    [InlineData("Origin", "https://page.example")]
    [InlineData("Origin", "http://127.0.0.1:1")]
    [InlineData("Origin", "null")]
    public async Task A_web_page_cannot_drive_the_service(string header, string value)
    {
        var own = await services.ClientAsync();
        var id = Client.NewId();
        var page = new Client(own.Address) { Headers = { [header] = value } };

        (await page.PostAsync("/v1/sessions", new { id }, "text/plain")).IsProblem(403, header);
        (await page.GetAsync("/v1/sessions")).IsProblem(403, header);
        (await own.GetAsync($"/v1/sessions/{id}")).IsProblem(404);
    }

    [Theory]
    [InlineData("LocalHost:5080")]
    [InlineData("127.0.0.1")]
    [InlineData("[::1]:5080")]
    public async Task Its_own_pages_are_served_under_any_name_of_loopback(string host)
    {
        var page = new Client((await services.ClientAsync()).Address)
        {
            Headers = { ["Host"] = host, ["Origin"] = $"http://{host}" },
        };

        Assert.Equal(201, (await page.PostAsync("/v1/sessions", "{}")).Status);
    }

    [Fact]
    public async Task The_explicit_setting_admits_any_host_name_but_still_no_foreign_page()
    {
        await using var service = await ServiceProcess.StartAsync(
            await services.NewStoreAsync(),
            "--Auth:AllowAnonymous",
            "true"
        );
        var client = new Client(service)
        {
            Headers = { ["Host"] = "forecasts.example", ["Origin"] = "https://forecasts.example" },
        };
        Assert.Equal(200, (await client.GetAsync("/v1/algorithms")).Status);

        client.Headers["Origin"] = "https://page.example";
        (await client.GetAsync("/v1/algorithms")).IsProblem(403, "Origin");
    }
}
