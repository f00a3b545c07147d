using System.Text.RegularExpressions;

namespace AggregationService.Api.Tests.Architecture;

/// <summary>A C# file under src, with the types that it declares.</summary>
/// <param name="Project">The project's folder.</param>
/// <param name="Place">Its entry in <see cref="Layers"/>: its folder, or its own name if that is listed.</param>
/// <param name="Namespace">Its namespace; empty for Program.cs.</param>
/// <param name="Types">The names of its outermost types.</param>
internal sealed partial record SourceFile(string Project, string Place, string Namespace, string[] Types)
{
    private static readonly string[] Generated = ["bin", "obj", "Migrations", "node_modules"];

    public static IReadOnlyList<SourceFile> All { get; } = ReadAll(Path.Combine(Machine.RepositoryRoot, "src"));

    private static SourceFile[] ReadAll(string root) =>
        [
            .. from path in Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories)
            let parts = Path.GetRelativePath(root, path).Split(Path.DirectorySeparatorChar)
            where !parts.Intersect(Generated).Any()
            select Of(parts, File.ReadAllText(path)),
        ];

    private static SourceFile Of(string[] path, string text)
    {
        var folder = path.Length > 2 ? string.Join('/', path[1..^1]) : ".";
        var isListedByName = folder == "." && Layers.ByProject.GetValueOrDefault(path[0], []).Contains(path[^1]);
        return new SourceFile(
            path[0],
            isListedByName ? path[^1] : folder,
            NamespaceLine().Match(text).Groups[1].Value,
            [.. TypeLine().Matches(text).Select(match => match.Groups[1].Value)]
        );
    }

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex NamespaceLine();

    [GeneratedRegex(
        @"^(?:public|internal) [a-z ]*(?:class|struct|record|interface|enum) (\w+)",
        RegexOptions.Multiline
    )]
    private static partial Regex TypeLine();
}
