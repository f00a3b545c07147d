using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace AggregationService.Api.Tests.Architecture;

/// <summary>The code is laid out as docs/architecture.md says.</summary>
public class ArchitectureTests
{
    private static readonly (string Project, string Place)[] Places =
    [
        .. SourceFile.All.Select(file => (file.Project, file.Place)).Distinct(),
    ];

    public static TheoryData<string> Projects => [.. Layers.ByProject.Keys];

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_folder_uses_only_those_below_it(string project)
    {
        var order = Layers.ByProject[project];
        var placeOfType = SourceFile
            .All.Where(file => file.Project == project)
            .SelectMany(file => file.Types.Select(type => (Name: $"{file.Namespace}.{type}", file.Place)))
            .DistinctBy(type => type.Name)
            .ToDictionary();
        int FloorOf(IType type) => Array.IndexOf(order, placeOfType.GetValueOrDefault(OutermostName(type)));

        var types = new ArchLoader().LoadAssembly(System.Reflection.Assembly.Load(project)).Build().Types;
        var uses = types.Where(type => FloorOf(type) >= 0).SelectMany(type => type.Dependencies).ToList();
        var upward =
            from use in uses
            from target in use.TargetGenericArguments.Select(argument => argument.Type).Append(use.Target)
            where FloorOf(target) > FloorOf(use.Origin)
            select $"{use.Origin.FullName} uses {target.FullName}";

        Assert.Contains(uses, use => FloorOf(use.Target) >= 0);
        AssertNone(upward);
    }

    [Fact]
    public void Every_folder_has_its_place_in_the_order() =>
        AssertNone(
            from entry in Places
            where !Layers.ByProject.GetValueOrDefault(entry.Project, []).Contains(entry.Place)
            select $"{entry.Project}/{entry.Place} is not in {nameof(Layers)}"
        );

    [Fact]
    public void The_architecture_page_names_every_folder()
    {
        var page = File.ReadAllText(Path.Combine(Machine.RepositoryRoot, "docs", "architecture.md"));
        AssertNone(
            from entry in Places
            let name = entry.Place == "." ? entry.Project : entry.Place
            where !page.Contains($"`{name}`", StringComparison.Ordinal)
            select $"{entry.Project}/{entry.Place} is not named"
        );
    }

    [Fact]
    public void No_two_types_share_a_name() =>
        AssertNone(
            from file in SourceFile.All
            from type in file.Types
            group file.Namespace by type into namespaces
            where namespaces.Distinct().Count() > 1
            select $"{namespaces.Key} is in {string.Join(" and ", namespaces.Distinct())}"
        );

    private static string OutermostName(IType type) => type.FullName.Split('+', '`')[0];

    private static void AssertNone(IEnumerable<string> faults)
    {
        var report = string.Join('\n', faults.Distinct());
        Assert.True(report.Length == 0, report);
    }
}
