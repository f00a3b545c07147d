using System.Net.Sockets;
using Npgsql;

namespace AggregationService.Api.Tests.Faults;

public sealed class StartupTests(Services services)
{
    private const string Secret = "hunter2";

    [Theory]
    [InlineData("Storage__CacheMegabytes", "plenty", "CacheMegabytes")]
    [InlineData("Storage__WorkSeconds", "0", "Storage__WorkSeconds")]
    [InlineData("Storage__DataDir", "data", "DataDirectory")]
    [InlineData("Limits__Experts", "-1", "must be positive")]
    [InlineData("Overload", "5", "Overload__Requests")]
    [InlineData("Serilog__MinimumLevel", "Loud", "Serilog")]
    [InlineData("ConnectionStrings__Postgres", $"Pasword={Secret}", "ConnectionStrings__Postgres cannot be read")]
    [InlineData("ConnectionStrings__PostgreSQL", $"Password={Secret}", "ConnectionStrings__Postgres.")]
    public async Task A_bad_setting_stops_the_start_with_one_line_that_names_it(string name, string value, string words)
    {
        var settings = await services.NewStoreAsync();
        settings[name] = value;

        Assert.DoesNotContain(Secret, await AssertRefusedAsync(settings, [], words));
    }

    [Theory]
    [InlineData("--port 80", "Unknown argument '--port'")]
    [InlineData("serve", "Unknown argument 'serve'")]
    [InlineData("--urls", "--urls needs a value")]
    [InlineData("--urls --Storage:WorkSeconds=5", "--urls needs a value")]
    [InlineData("--urls 5080", "Choose an address with --urls")]
    [InlineData("--urls http://127.0.0.1:99999", "Choose an address with --urls")]
    [InlineData(
        "--urls https://127.0.0.1:0 --Kestrel:Certificates:Default:Path AggregationService.Api.dll",
        "certificate"
    )]
    public async Task A_bad_argument_stops_the_start_with_one_line_that_names_it(string arguments, string words) =>
        await AssertRefusedAsync(await services.NewStoreAsync(), arguments.Split(' '), words);

    [Fact]
    public async Task A_port_that_is_taken_is_named()
    {
        using var holder = new TcpListener(IPAddress.Loopback, 0);
        holder.Start();

        await AssertRefusedAsync(
            await services.NewStoreAsync(),
            ["--urls", $"http://{holder.LocalEndpoint}"],
            $"{holder.LocalEndpoint}",
            "already in use"
        );
    }

    [Fact]
    public async Task A_login_that_PostgreSQL_rejects_stops_the_start_without_showing_the_password()
    {
        var settings = await services.NewStoreAsync(Store.Postgres);
        settings["ConnectionStrings__Postgres"] = new NpgsqlConnectionStringBuilder(
            settings["ConnectionStrings__Postgres"]
        )
        {
            Username = "stranger",
            Password = Secret,
        }.ConnectionString;

        Assert.DoesNotContain(Secret, await AssertRefusedAsync(settings, [], "cannot be used", "stranger"));
    }

    [Fact]
    public async Task A_password_that_PgBouncer_rejects_stops_the_start_too()
    {
        var database = (await services.NewStoreAsync(Store.Postgres))["ConnectionStrings__Postgres"];
        await using var pooler = await Replicas.PgBouncer.StartAsync(database, connections: 2, password: "right");
        await AssertRefusedAsync(pooler.Settings, [], "cannot be used", "No password");

        pooler.Settings["ConnectionStrings__Postgres"] += $";Password={Secret}";

        Assert.DoesNotContain(Secret, await AssertRefusedAsync(pooler.Settings, [], "authentication failed"));
    }

    [Theory]
    [InlineData("--help", "^Combines(?s).*--urls.*ConnectionStrings__Postgres")]
    [InlineData("--version", @"^\d+\.\d+\.\d+\S*$")]
    public async Task Help_and_version_are_printed_and_nothing_is_stored(string flag, string pattern)
    {
        var settings = await services.NewStoreAsync();
        await using var service = new ServiceProcess(settings, flag);

        Assert.Equal(0, await service.ExitCodeAsync());
        Assert.Matches(pattern, service.Output);
        Assert.False(Directory.Exists(settings["Storage__DataDirectory"]));
    }

    /// <summary>
    /// Asserts that the service ends with a failure and one line that holds the words, which is returned.
    /// </summary>
    internal static async Task<string> AssertRefusedAsync(
        Dictionary<string, string> settings,
        string[] arguments,
        params string[] words
    )
    {
        await using var service = new ServiceProcess(settings, arguments);
        var exit = service.ExitCodeAsync();
        await Eventually.HoldsAsync(
            () => exit.IsCompleted || service.Output.Contains("Listening on", StringComparison.Ordinal),
            "the start to fail"
        );

        Assert.True(exit.IsCompleted && await exit is 1 or 2 && !service.Output.Contains('\n'), service.Output);
        Assert.All(words, word => Assert.Contains(word, service.Output));
        return service.Output;
    }
}
