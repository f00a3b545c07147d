using System.Globalization;
using System.IO.Compression;
using System.Text;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Panels;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Steps;

namespace AggregationService.Tables.Tests;

/// <summary>
/// Reads files as the routes do, and prints what was read so that a test can spell out what it expects.
/// </summary>
internal static class Files
{
    public static readonly ForecastOptions Point = new() { Kind = ForecastKind.Point };
    public static readonly ForecastOptions Deciles = new() { Kind = ForecastKind.Quantiles, Levels = [0.1, 0.5, 0.9] };

    public static StepTable Read(
        string text,
        TableOptions query = null,
        ForecastOptions forecast = null,
        Limits limits = null
    ) => Read(Encoding.UTF8.GetBytes(text), query, forecast, limits);

    public static StepTable Read(
        byte[] bytes,
        TableOptions query = null,
        ForecastOptions forecast = null,
        Limits limits = null
    ) => StepReader.Read(Source([TableFile.Of(bytes)], query, limits), Target(forecast), default);

    public static StepTable ReadFor(string text, TableTarget target, string query = "") =>
        StepReader.Read(Source([File(text)], Query(query)), target, default);

    public static PanelReading Forecasts(
        string text,
        string query = "",
        ForecastOptions forecast = null,
        Limits limits = null
    ) => PanelReader.Forecasts(Source([File(text)], Query(query), limits), Skipping(forecast ?? Point), default);

    public static PanelReading Outcomes(string text, string query = "", ForecastOptions forecast = null) =>
        PanelReader.Outcomes(Source([File(text)], Query(query)), Skipping(forecast ?? Point), default);

    public static TableSource Source(TableFile[] files, TableOptions query = null, Limits limits = null) =>
        new(files, query ?? new(), limits ?? Limits.Default, (limits ?? Limits.Default).BatchBytes);

    public static TableTarget Target(ForecastOptions forecast = null) => new(forecast ?? new(), [], [], null);

    public static TableTarget Skipping(ForecastOptions forecast = null) =>
        new(forecast ?? new(), [], [], InvalidPredictions.Skip);

    public static TableFile File(string text, string name = null) => TableFile.Of(Encoding.UTF8.GetBytes(text), name);

    public static byte[] Fixture(string name) =>
        System.IO.File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Fixtures", name));

    /// <summary>Options from a query such as <c>key=date,hour&amp;where=site=A</c>.</summary>
    public static TableOptions Query(string query)
    {
        var options = new TableOptions();
        foreach (var pair in query.Split('&', StringSplitOptions.RemoveEmptyEntries).Select(pair => pair.Split('=', 2)))
        {
            var property = typeof(TableOptions).GetProperty(char.ToUpperInvariant(pair[0][0]) + pair[0][1..]);
            property.SetValue(options, pair[0] == "where" ? (string[])[.. options.Where ?? [], pair[1]] : pair[1]);
        }

        return options;
    }

    public static byte[] Gzipped(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Fastest))
        {
            stream.Write(bytes);
        }

        return packed.ToArray();
    }

    public static byte[] Zipped(params TableFile[] files)
    {
        using var packed = new MemoryStream();
        using (var archive = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach (var file in files)
            {
                using var entry = archive.CreateEntry(file.Name).Open();
                entry.Write(file.ReadAll().Span);
            }
        }

        return packed.ToArray();
    }

    /// <summary>Such as <c>mon: a=1 b=2 → 3 | tue: …</c>.</summary>
    public static string Print(this StepTable file) =>
        string.Join(
            " | ",
            file.Steps.Select(step =>
                $"{step.Round}:{Print(step.Predictions)}{Print(step.Features)}{Print(step.Outcome)}"
            )
        );

    /// <summary>Such as <c>A 1>2: a=1 b=2 → 3 | B 1>2: …</c>, with the origin before the target.</summary>
    public static string Print(this PanelReading file) =>
        string.Join(
            " | ",
            file.Table.Rows.Select(row =>
                $"{row.Series} "
                + $"{row.Origin}>{row.Target}:{Print(row.Predictions)}{Print(row.Features)}{Print(row.Outcome)}"
                + (row.Void ? " void" : "")
                + (row.AsOf is null ? "" : $" as of {row.AsOf}")
            )
        );

    public static void IsRefused(Func<object> read, params string[] words) =>
        Holds(Assert.Throws<RefusalException>(read).Message, words);

    public static void HasNote(this TableReading reading, params string[] words) =>
        Holds(string.Join(' ', reading.Notes), words);

    private static void Holds(string message, string[] words) =>
        Assert.All(words, word =>
            Assert.True(message.Contains(word, StringComparison.Ordinal), $"'{word}' is not in: {message}")
        );

    private static string Print(Observation? outcome) =>
        outcome is { } known ? $" → {known.Label ?? Print(known.Numbers)}" : "";

    private static string Print(double[] numbers) =>
        string.Join('/', numbers.Select(number => number.ToString(CultureInfo.InvariantCulture)));

    private static string Print(NamedValues given)
    {
        var text = "";
        var start = 0;
        foreach (var (entry, name) in (given?.Names ?? []).Index())
        {
            var length = Math.Max(given.LengthOf(entry), 0);
            text += length > 0 ? $" {name}={Print(given.Values[start..(start + length)])}" : "";
            start += given.Lengths is null ? 1 : length;
        }

        return text;
    }
}
