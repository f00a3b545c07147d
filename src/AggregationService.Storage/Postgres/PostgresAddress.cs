using System.Globalization;
using System.Text.RegularExpressions;
using System.Web;
using AggregationService.Storage.Connections;
using Npgsql;

namespace AggregationService.Storage.Postgres;

/// <summary>Reads a connection string in Npgsql's form or as a URL, and fills in what suits this service.</summary>
internal static partial class PostgresAddress
{
    private static readonly Dictionary<string, string> UrlParameters = new(StringComparer.OrdinalIgnoreCase)
    {
        ["user"] = "Username",
        ["dbname"] = "Database",
        ["connect_timeout"] = "Timeout",
        ["application_name"] = "Application Name",
        ["channel_binding"] = "Channel Binding",
        ["target_session_attrs"] = "Target Session Attributes",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["gssencmode"] = "GSS Encryption Mode",
    };

    private static readonly (string Keyword, object Value)[] Defaults =
    [
        ("Application Name", "aggregation-service"),
        ("Timeout", 5),
        ("Maximum Pool Size", 32),
        // Nothing is ever set for longer than a transaction, and the reset would cost a statement for each use.
        ("No Reset On Close", true),
        ("GSS Encryption Mode", "Disable"),
    ];

    // A server that vanishes without a word is noticed also by a connection that waits for a lock. A Unix socket
    // refuses these.
    private static readonly (string Keyword, object Value)[] TcpDefaults =
    [
        ("Tcp Keepalive", true),
        ("Tcp Keepalive Time", 15),
        ("Tcp Keepalive Interval", 2),
    ];

    public static NpgsqlConnectionStringBuilder Parse(string text)
    {
        try
        {
            text = text.Trim();
            var isUrl =
                text.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase)
                || text.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase);
            var address = isUrl ? FromUrl(text) : new NpgsqlConnectionStringBuilder(text);
            var usesUnixSocket = (address.Host ?? "")
                .Split(',', StringSplitOptions.TrimEntries)
                .Any(host => host.StartsWith('@') || Path.IsPathRooted(host));
            foreach (
                var (keyword, value) in Defaults
                    .Concat(usesUnixSocket ? [] : TcpDefaults)
                    .Where(entry => !address.ShouldSerialize(entry.Keyword))
            )
            {
                address[keyword] = value;
            }

            if (string.IsNullOrEmpty(address.Host))
            {
                throw new FormatException();
            }

            ChooseHost(address);

            // Migrating takes one connection for the lock and one for the work.
            if (address.MaxPoolSize < Math.Max(2, address.MinPoolSize))
            {
                throw new StoreUnusableException(
                    "In ConnectionStrings__Postgres, Maximum Pool Size must be at least 2, "
                        + "and at least Minimum Pool Size."
                );
            }

            return address;
        }
        catch (Exception failure)
            when (failure is ArgumentException or FormatException or OverflowException or KeyNotFoundException)
        {
            // The cause is left out, because it may quote the password.
            throw new StoreUnusableException(
                "ConnectionStrings__Postgres cannot be read. Write it as Host=…;Database=…;Username=…;Password=… "
                    + "or as postgres://user:password@host:5432/database, "
                    + "with special characters in a URL percent-encoded."
            );
        }
    }

    /// <summary>
    /// Of several hosts, the primary unless the address says otherwise. Of one, Npgsql allows no choice.
    /// </summary>
    private static void ChooseHost(NpgsqlConnectionStringBuilder address)
    {
        var hasSeveral = address.Host?.Contains(',') == true;
        address.TargetSessionAttributes = hasSeveral ? address.TargetSessionAttributes ?? "primary" : null;
    }

    // System.Uri refuses what libpq takes: no host, several hosts, a socket's folder, or a password with a bare @ or #.
    [GeneratedRegex(
        @"^\w+://((?<user>[^:/?]*)(:(?<password>[^/]*))?@)?"
            + @"((?<host>[^/?@]*,[^/?@]*)|(\[(?<host>[^\]]*)\]|(?<host>[^:/?@]*))(:(?<port>[0-9]+))?)"
            + @"(/(?<database>[^?]*))?(\?(?<query>.*))?$"
    )]
    private static partial Regex Url();

    private static NpgsqlConnectionStringBuilder FromUrl(string text)
    {
        var parts = Url().Match(text) is { Success: true } match ? match.Groups : throw new FormatException();
        var address = new NpgsqlConnectionStringBuilder
        {
            Host = Part("host"),
            Port = Part("port") is { } port
                ? ushort.Parse(port, CultureInfo.InvariantCulture)
                : NpgsqlConnection.DefaultPort,
            Username = Part("user"),
            Password = Part("password"),
            Database = Part("database"),
        };
        var query = HttpUtility.ParseQueryString(parts["query"].Value.Replace("+", "%2B", StringComparison.Ordinal));
        foreach (var key in query.AllKeys)
        {
            var name = key ?? throw new FormatException();
            address[UrlParameters.GetValueOrDefault(name, name)] =
                name == "sslmode" ? query[name]?.Replace("-", "", StringComparison.Ordinal) : query[name];
        }

        return address;

        string? Part(string name) => parts[name].Length > 0 ? Uri.UnescapeDataString(parts[name].Value) : null;
    }
}
