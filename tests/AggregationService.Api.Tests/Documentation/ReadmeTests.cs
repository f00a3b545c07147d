using System.Diagnostics;
using System.Text.RegularExpressions;

namespace AggregationService.Api.Tests.Documentation;

public partial class ReadmeTests(Services services)
{
    [Fact]
    public async Task The_walk_through_runs_and_answers_as_it_says()
    {
        Services.Require(Machine.Find("curl"), "curl");
        var readme = await File.ReadAllTextAsync(Path.Combine(Machine.RepositoryRoot, "README.md"));
        var script = readme.Split("## A first session")[1].Split("```")[1]["sh".Length..];
        var start = new ProcessStartInfo(
            Services.Require(Machine.Find("bash"), "bash"),
            ["-ec", """curl() { command curl --noproxy '*' --fail-with-body "$@"; echo; }""" + script]
        )
        {
            WorkingDirectory = Machine.RepositoryRoot,
            Environment = { ["URL"] = (await services.ClientAsync()).Address.GetLeftPart(UriPartial.Authority) },
        };

        var replies = (await Machine.RunAsync(start)).OutputIfSucceeded.Split(
            '\n',
            StringSplitOptions.RemoveEmptyEntries
        );

        Assert.Equal(
            script
                .Split('\n')
                .Where(line => line.StartsWith("# → ", StringComparison.Ordinal))
                .Select(line => line["# → ".Length..]),
            replies[1..3]
        );
        Assert.Equal("gam", (string)JsonNode.Parse(replies[3])["bestExpert"]);
        Assert.Contains("\"ml-poly\"", replies[4]);
    }

    [Fact]
    public void Every_link_between_the_pages_leads_somewhere()
    {
        var pages = Directory
            .GetFiles(Path.Combine(Machine.RepositoryRoot, "docs"), "*.md", SearchOption.AllDirectories)
            .Append(Path.Combine(Machine.RepositoryRoot, "README.md"));
        var links = pages
            .SelectMany(page =>
                Link()
                    .Matches(File.ReadAllText(page))
                    .Select(link => (Page: page, File: link.Groups[1].Value, Heading: link.Groups[2].Value))
            )
            .ToList();

        Assert.NotEmpty(links);
        Assert.All(links, link =>
        {
            var target = link.File is "" ? link.Page : Path.Combine(Path.GetDirectoryName(link.Page), link.File);
            Assert.True(Path.Exists(target));
            Assert.True(
                link.Heading is ""
                    || File.ReadLines(target).Any(line => line.StartsWith('#') && Anchor(line) == link.Heading)
            );
        });
    }

    [Fact]
    public void Every_test_that_the_page_of_promises_names_exists()
    {
        var sources = Directory
            .GetFiles(Path.Combine(Machine.RepositoryRoot, "tests"), "*.cs", SearchOption.AllDirectories)
            .ToLookup(Path.GetFileNameWithoutExtension);
        var named = TestName().Matches(File.ReadAllText(Path.Combine(Machine.RepositoryRoot, "docs", "promises.md")));

        Assert.NotEmpty(named);
        Assert.All(named, test =>
            Assert.Contains(sources[test.Groups[1].Value], file =>
                File.ReadAllText(file).Contains($" {test.Groups[2].Value}", StringComparison.Ordinal)
            )
        );
    }

    private static string Anchor(string heading) =>
        string.Concat(
            heading
                .TrimStart('#', ' ')
                .ToLowerInvariant()
                .Replace(' ', '-')
                .Where(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_')
        );

    [GeneratedRegex(@"\]\(([^):#\s]*)#?([^):\s]*)\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"`(\w+Tests|AlgorithmContract)\.?(\w*)`")]
    private static partial Regex TestName();
}
