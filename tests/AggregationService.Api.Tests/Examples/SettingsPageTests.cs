using System.Text.RegularExpressions;

namespace AggregationService.Api.Tests.Examples;

public sealed partial class SettingsPageTests
{
    [Fact]
    public void The_operations_page_lists_every_setting_and_no_other()
    {
        var groups = typeof(Api.Hosting.Settings)
            .Assembly.GetTypes()
            .Where(type => type.Name.EndsWith("Settings", StringComparison.Ordinal));
        var settings =
            from type in groups
                .Append(typeof(Storage.Connections.StorageSettings))
                .Append(typeof(Storage.Capacity.OverloadSettings))
                .Append(typeof(Core.Limits))
            from property in type.GetProperties()
            where property.CanWrite
            let section = type.Name.Replace("BacktestSettings", "Backtests").Replace("Settings", "")
            select $"{section}__{property.Name}";

        var listed = Row()
            .Matches(File.ReadAllText(Path.Combine(Machine.RepositoryRoot, "docs", "operations.md")))
            .Select(row => row.Groups[1].Value);

        Assert.Equal(
            settings.Append("ConnectionStrings__Postgres").Append("Serilog__MinimumLevel").Order(),
            listed.Order()
        );
    }

    [GeneratedRegex(@"^\| `([A-Za-z]+__[A-Za-z]+)", RegexOptions.Multiline)]
    private static partial Regex Row();
}
