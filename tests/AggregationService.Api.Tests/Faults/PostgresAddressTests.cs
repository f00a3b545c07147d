using AggregationService.Storage.Connections;
using AggregationService.Storage.Postgres;
using Npgsql;

namespace AggregationService.Api.Tests.Faults;

public sealed class PostgresAddressTests(Services services)
{
    [Theory]
    [InlineData(
        "postgres://ann:p%40ss%3A%2F%3B%27+@db.example:6432/my%20data",
        "db.example",
        6432,
        "ann",
        "p@ss:/;'+",
        "my data"
    )]
    [InlineData(" POSTGRESQL://ann@db.example/data\n", "db.example", 5432, "ann", null, "data")]
    [InlineData("postgres://ann:p@s#s?@db_1/data", "db_1", 5432, "ann", "p@s#s?", "data")]
    [InlineData("postgres://[::1]:5433", "::1", 5433, null, null, null)]
    [InlineData(
        "postgres://db.example?user=ann@home&password=a+b&dbname=data&port=1",
        "db.example",
        1,
        "ann@home",
        "a+b",
        "data"
    )]
    [InlineData("postgres:///data?host=/run/postgresql", "/run/postgresql", 5432, null, null, "data")]
    [InlineData("postgres://%2Frun%2Fpostgresql/data", "/run/postgresql", 5432, null, null, "data")]
    [InlineData(
        "postgres://one.example:6432,two.example/data",
        "one.example:6432,two.example",
        5432,
        null,
        null,
        "data"
    )]
    [InlineData("Host=db.example;Username=ann;Password='a;b';Database=data", "db.example", 5432, "ann", "a;b", "data")]
    public void An_address_is_read_as_a_URL_or_in_Npgsqls_form(
        string text,
        string host,
        int port,
        string? user,
        string? password,
        string? database
    )
    {
        var address = PostgresAddress.Parse(text);

        Assert.Equal(
            (host, port, user, password, database),
            (address.Host, address.Port, address.Username, address.Password, address.Database)
        );
    }

    [Fact]
    public void A_URLs_parameters_have_libpqs_names_and_override_the_defaults()
    {
        var address = PostgresAddress.Parse(
            "postgres://db.example/data?sslmode=verify-full&sslrootcert=ca.pem"
                + "&connect_timeout=9&channel_binding=require&Maximum%20Pool%20Size=7"
        );

        Assert.Equal(
            (SslMode.VerifyFull, "ca.pem", 9, ChannelBinding.Require, 7),
            (address.SslMode, address.RootCertificate, address.Timeout, address.ChannelBinding, address.MaxPoolSize)
        );
    }

    [Theory]
    [InlineData("postgres://ann:hunter2@db.example:port/data")]
    [InlineData("postgres://ann:hunter2@db.example:99999999999/data")]
    [InlineData("postgres://ann:hunter2@db.example/data?colour=red")]
    [InlineData("postgres://ann:hunter2@db.example/data?sslmode")]
    [InlineData("postgres://ann:hunter2/3@db.example/data")]
    [InlineData("postgres://ann:hunter2@/data")]
    [InlineData("mysql://ann:hunter2@db.example/data")]
    [InlineData("Host=db.example;Password=hunter2;Port=99999999999")]
    [InlineData("Host=db.example;Password=hunter2;Minimum Pool Size=9;Maximum Pool Size=8")]
    [InlineData("Host=db.example;Password=hunter2;Maximum Pool Size=1")]
    public void An_address_that_cannot_work_is_refused_without_showing_the_password(string text)
    {
        var refusal = Assert.Throws<StoreUnusableException>(() => PostgresAddress.Parse(text));

        Assert.Contains("ConnectionStrings__Postgres", refusal.Message);
        Assert.DoesNotContain("hunter2", refusal.ToString());
    }

    [Fact]
    public async Task The_service_runs_on_a_Unix_socket()
    {
        Services.Require(PostgresCluster.Programs, "PostgreSQL's programs");
        await using var cluster = await PostgresCluster.CreateAsync();
        var url =
            $"postgres://postgres@/postgres?host={Services.Require(cluster.SocketFolder, "Unix sockets")}"
            + $"&port={cluster.Port}";
        await using var service = await ServiceProcess.StartAsync(
            new Dictionary<string, string> { ["ConnectionStrings__Postgres"] = url }
        );

        Assert.Equal(201, (await new Client(service).PostAsync("/v1/sessions", "{}")).Status);
    }

    [Fact]
    public async Task The_service_runs_on_a_URL_and_does_not_log_its_password()
    {
        var settings = await services.NewStoreAsync(Store.Postgres);
        var address = new NpgsqlConnectionStringBuilder(settings["ConnectionStrings__Postgres"]);
        var password = address.Password ?? "hunter2";
        await using var service = await ServiceProcess.StartAsync(
            new Dictionary<string, string>
            {
                ["ConnectionStrings__Postgres"] =
                    $"postgres://{address.Username}:{Uri.EscapeDataString(password)}"
                    + $"@{address.Host}:{address.Port}/{address.Database}?sslmode=prefer",
            }
        );

        await new Client(service).CreateAsync();

        await PostgresServer.ExecuteAsync(address.ConnectionString, "SELECT 1 / count(*) FROM sessions");
        await Eventually.LogsAsync(service, address.Database);
        Assert.DoesNotContain($":{password}@", service.Output);
        Assert.DoesNotContain("hunter2", service.Output);
    }
}
