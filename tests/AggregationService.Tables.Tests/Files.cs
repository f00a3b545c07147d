using System.Globalization;
using System.Text;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Steps;

namespace AggregationService.Tables.Tests;

/// <summary>Reads files as a batch does, and prints steps so that a test can spell out what it expects.</summary>
internal static class Files
{
    public static StepTable Read(
        string text,
        TableOptions? query = null,
        ForecastOptions? forecast = null,
        Limits? limits = null
    ) => Read(Encoding.UTF8.GetBytes(text), query, forecast, limits);

    public static StepTable Read(
        byte[] bytes,
        TableOptions? query = null,
        ForecastOptions? forecast = null,
        Limits? limits = null
    ) => StepReader.Read(Source([TableFile.Of(bytes)], query, limits), Target(forecast), default);

    public static TableSource Source(TableFile[] files, TableOptions? query = null, Limits? limits = null) =>
        new(files, query ?? new(), limits ?? Limits.Default, (limits ?? Limits.Default).BatchBytes);

    public static TableTarget Target(ForecastOptions? forecast = null) => new(forecast ?? new(), [], [], null);

    /// <summary>Such as <c>mon: a=1 b=2 → 3 | tue: …</c>.</summary>
    public static string Print(this StepTable file) =>
        string.Join(
            " | ",
            file.Steps.Select(step =>
                $"{step.Round}:{Print(step.Predictions)}{Print(step.Features)}{(step.Outcome is { } outcome ? $" → {outcome.Label ?? Print(outcome.Numbers)}" : "")}"
            )
        );

    public static void IsRefused(Func<StepTable> read, params string[] words)
    {
        var message = Assert.Throws<RefusalException>(read).Message;
        Assert.All(words, word =>
            Assert.True(message.Contains(word, StringComparison.Ordinal), $"'{word}' is not in: {message}")
        );
    }

    private static string Print(double[] numbers) =>
        string.Join('/', numbers.Select(number => number.ToString(CultureInfo.InvariantCulture)));

    private static string Print(NamedValues? given)
    {
        var (text, start) = ("", 0);
        foreach (var (entry, name) in (given?.Names ?? []).Index())
        {
            var length = Math.Max(given.LengthOf(entry), 0);
            text += length > 0 ? $" {name}={Print(given.Values[start..(start + length)])}" : "";
            start += given.Lengths is null ? 1 : length;
        }

        return text;
    }
}
