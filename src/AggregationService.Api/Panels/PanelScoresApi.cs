using System.ComponentModel;
using System.Globalization;
using AggregationService.Api.Http;
using AggregationService.Core.Panels.Reading;
using AggregationService.Storage.Panels;
using Microsoft.AspNetCore.Mvc;

namespace AggregationService.Api.Panels;

/// <summary>Which scores to give, and how to split them.</summary>
internal sealed record PanelScoresQuery
{
    [
        FromQuery(Name = "last"),
        Description(
            "Only the last so many origins that have an outcome. 28 is kept up to date; any other is read from the log."
        )
    ]
    public int? Last { get; init; }

    [FromQuery(Name = "series"), Description("Only this series.")]
    public string? Series { get; init; }

    [FromQuery(Name = "horizon"), Description("Only this horizon.")]
    public long? Horizon { get; init; }

    [FromQuery(Name = "by"), Description("horizon, series or origin: adds the scores of each as groups.")]
    public string? By { get; init; }

    [FromQuery(Name = "sort"), Description("With by=series: relativeLoss or growth, worst first.")]
    public string? Sort { get; init; }

    [FromQuery(Name = "search"), Description("With by=series: only those whose name holds this text.")]
    public string? Search { get; init; }

    [FromQuery(Name = "cursor"), Description("The value of next on the page of groups before.")]
    public string? Cursor { get; init; }

    [
        FromQuery(Name = "limit"),
        Description("The most groups on a page, up to 1000. Unless given, 100 series or origins, or every horizon.")
    ]
    public int? Limit { get; init; }
}

/// <summary>
/// How a panel's forecasts have done against the current outcomes. A round is one forecast, and losses are sums.
/// </summary>
internal sealed class PanelScoresReply(PanelReport report, IReadOnlyList<ScoreGroup>? groups, string? next)
{
    /// <inheritdoc cref="PanelReport.Rounds"/>
    public long Rounds => report.Rounds;

    /// <inheritdoc cref="PanelReport.OpenRounds"/>
    public long OpenRounds => report.OpenRounds;

    /// <inheritdoc cref="PanelReport.Loss"/>
    public double Loss => report.Loss;

    /// <inheritdoc cref="PanelReport.MeanLoss"/>
    public double MeanLoss => report.MeanLoss;

    /// <inheritdoc cref="PanelReport.Regret"/>
    public double Regret => report.Regret;

    /// <inheritdoc cref="PanelReport.BestExpert"/>
    public string? BestExpert => report.BestExpert;

    public ErrorScores? Errors => report.Errors;

    public RivalScore Mean => report.Mean;

    public RivalScore Median => report.Median;

    /// <inheritdoc cref="PanelReport.Experts"/>
    public IReadOnlyDictionary<string, ExpertScore> Experts => report.Experts;

    /// <inheritdoc cref="PanelReport.Intervals"/>
    public IReadOnlyList<IntervalScore>? Intervals => report.Intervals;

    /// <inheritdoc cref="PanelReport.Note"/>
    public string? Note => report.Note;

    /// <summary>With by: the scores of each horizon, series or origin.</summary>
    public IReadOnlyList<ScoreGroup>? Groups => groups;

    /// <summary>The cursor of the next page of groups; null on the last.</summary>
    public string? Next => next;
}

internal static class PanelScoresApi
{
    public static void MapPanelScores(this RouteGroupBuilder panels) =>
        panels
            .MapGet("/{id}/regret", RegretAsync)
            .WithName("getPanelRegret")
            .WithSummary("Get the scores: whole or recent, and by horizon, series or origin");

    private static async Task<Ok<PanelScoresReply>> RegretAsync(
        string id,
        [AsParameters] PanelScoresQuery query,
        HttpContext http,
        PanelStore store,
        CancellationToken cancellation
    )
    {
        int? last = query.Last is null
            ? null
            : Paging.Within(query.Last, "last", byDefault: 1, least: 1, most: int.MaxValue);
        var scope = new ScoreScope(last, query.Series, query.Horizon);
        var by = Paging.OneOf(query.By, "by", "horizon", "series", "origin");
        if (by != "series" && (query.Sort ?? query.Search) is not null)
        {
            throw RefusalException.Invalid("sort and search go with by=series.");
        }

        if (ScoreView.ReadsLog(scope) && scope.Series is null)
        {
            await Admission.EnterLongWorkAsync(http);
        }

        return TypedResults.Ok(
            await store.ReadAsync(id, (_, panel) => Reply(ScoreView.Of(panel, scope), query), cancellation)
        );
    }

    private static PanelScoresReply Reply(ScoreView view, PanelScoresQuery query)
    {
        if (query.By is null)
        {
            return new PanelScoresReply(view.Report(), null, null);
        }

        // Origins go on from one by its time, since trimming may drop earlier ones between two pages.
        var length = query is { By: "horizon", Limit: null } ? int.MaxValue - 1 : Paging.Limit(query.Limit);
        var start = query.Cursor is null ? (long?)null : NumberIn(query.Cursor);
        var skip = (int)Math.Clamp(start ?? 0, 0, int.MaxValue);
        var groups = query.By switch
        {
            "horizon" => [.. view.ByHorizon().Skip(skip).Take(length + 1)],
            "origin" => [.. view.ByOrigin(start ?? long.MinValue).Take(length + 1)],
            _ => view.BySeries(OrderOf(query.Sort), query.Search, skip, length + 1),
        };
        if (groups.Count <= length)
        {
            return new PanelScoresReply(view.Report(), groups, null);
        }

        var next = groups[length].Origin?.Instant ?? (long)skip + length;
        return new PanelScoresReply(
            view.Report(),
            groups[..length],
            Paging.CursorAfter(next.ToString(CultureInfo.InvariantCulture))
        );
    }

    private static SeriesOrder OrderOf(string? sort) =>
        Paging.OneOf(sort, "sort", "relativeLoss", "growth") switch
        {
            "relativeLoss" => SeriesOrder.RelativeLoss,
            "growth" => SeriesOrder.Growth,
            _ => SeriesOrder.Arrival,
        };

    private static long NumberIn(string cursor) =>
        long.TryParse(Paging.IdIn(cursor), CultureInfo.InvariantCulture, out var number)
            ? number
            : throw Paging.BadCursor();
}
