using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Extensions.FileProviders;

namespace AggregationService.Api.Dashboard;

/// <summary>A backtest's result as one page that holds the dashboard's styles and modules itself.</summary>
internal static partial class SavedReport
{
    private const string Entry = "assets/backtest/report.js";
    private const string Policy =
        "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:";

    private static readonly EmbeddedFileProvider Files = new(
        typeof(SavedReport).Assembly,
        typeof(SavedReport).Namespace
    );

    /// <param name="reply">The reply of the backtest, as JSON.</param>
    public static void Write(Stream output, string subject, string advice, byte[] reply)
    {
        var title = WebUtility.HtmlEncode($"Backtest of {subject}");
        var styles = Stylesheet().Matches(Read("index.html")).Select(link => Read(link.Groups["path"].Value));
        var modules = new Dictionary<string, string>();
        AddModule(Entry, modules);

        // In JSON, < stands only within a string, where its escape means the same and cannot end the element.
        var data = Encoding.UTF8.GetString(reply).Replace("<", @"\u003c", StringComparison.Ordinal);
        var page = $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta name="color-scheme" content="light dark">
            <title>{title}</title>
            <link rel="icon" href="{AsUrl("image/svg+xml", Read("assets/icon.svg"))}">
            <style>{string.Join('\n', styles)}</style>
            </head>
            <body>
            <main>
            <h1>{title}</h1>
            <p id="advice">{WebUtility.HtmlEncode(advice)}</p>
            <div id="result" class="stack"><noscript>The ranking and its charts need JavaScript.</noscript></div>
            </main>
            <script type="application/json" id="reply">{data}</script>
            <script>
            /* {Read("assets/vendor/uPlot.LICENSE.txt")} */
            {Read("assets/vendor/uPlot.iife.min.js")}
            </script>
            <script type="importmap">{JsonSerializer.Serialize(new { imports = modules })}</script>
            <script type="module">import "{Entry}";</script>
            </body>
            </html>

            """;
        output.Write(Encoding.UTF8.GetBytes(page));
    }

    /// <summary>A module in a data URL has no folder, so its imports become names in the import map.</summary>
    private static void AddModule(string path, Dictionary<string, string> modules)
    {
        if (!modules.TryAdd(path, ""))
        {
            return;
        }

        var source = RelativeImport()
            .Replace(Read(path), relative =>
            {
                var imported = new Uri(new Uri($"file:///{path}"), relative.Value).AbsolutePath.TrimStart('/');
                AddModule(imported, modules);
                return imported;
            });
        modules[path] = AsUrl("text/javascript", source);
    }

    private static string AsUrl(string type, string text) =>
        $"data:{type};base64,{Convert.ToBase64String(Encoding.UTF8.GetBytes(text))}";

    private static string Read(string path)
    {
        using var reader = new StreamReader(Files.GetFileInfo(path).CreateReadStream());
        return reader.ReadToEnd();
    }

    [GeneratedRegex("""<link rel="stylesheet" href="(?<path>[^"]+)">""")]
    private static partial Regex Stylesheet();

    [GeneratedRegex("""(?<=^(import|export|\}).*")\.\.?/[^"]+\.js(?=";)""", RegexOptions.Multiline)]
    private static partial Regex RelativeImport();
}
