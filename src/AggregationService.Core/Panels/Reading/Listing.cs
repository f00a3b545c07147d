using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Reading;

/// <summary>Where a forecast stands in a list: by origin, then by series, then by target.</summary>
internal readonly record struct ListPlace(long Origin, int Series, long Target)
{
    public bool IsBefore(ListPlace other) =>
        (Origin, Series, Target).CompareTo((other.Origin, other.Series, other.Target)) < 0;
}

/// <summary>Which of a panel's forecasts to list.</summary>
internal sealed record ForecastFilter
{
    public string? Series { get; init; }

    public Moment? Origin { get; init; }

    public long? Horizon { get; init; }

    /// <summary>The earliest target.</summary>
    public Moment? From { get; init; }

    /// <summary>The latest target.</summary>
    public Moment? To { get; init; }

    /// <summary>Only the last so many origins.</summary>
    public int? Last { get; init; }

    /// <summary>Where the list starts.</summary>
    public ListPlace? Start { get; init; }

    public bool Admits(BlockTimes times) =>
        times.Horizon == (Horizon ?? times.Horizon)
        && !(times.Target.Instant < From?.Instant)
        && !(times.Target.Instant > To?.Instant);
}

/// <summary>A stored forecast, with every vintage of its outcome.</summary>
internal sealed record ListedForecast(
    ListPlace Place,
    string Series,
    BlockTimes Times,
    LoggedForecast Forecast,
    Vintage[] Vintages
)
{
    public double[]? Outcome => Vintages is [.., { IsVoid: false } latest] ? latest.Value : null;
}

/// <summary>Lists what a panel issued.</summary>
internal static class Listing
{
    /// <summary>The filter is checked at once, and the forecasts are read as they are asked for.</summary>
    public static IEnumerable<ListedForecast> Forecasts(this PanelState panel, ForecastFilter filter)
    {
        if (
            new[] { filter.Origin, filter.From, filter.To }.Any(time =>
                time?.IsNumber == !panel.Head.IsNumbered && time is not null
            )
        )
        {
            throw Invalid(
                "origin, from and to must be "
                    + $"{(panel.Head.IsNumbered == true ? "whole numbers" : "dates or times")}, "
                    + "as this panel's times are."
            );
        }

        if (filter.Origin is { } origin && panel.Head.IsTrimmed(origin.Instant))
        {
            throw Gone($"The origin {origin} is older than what this panel keeps.");
        }

        int? series = filter.Series is null ? null : ScoreView.SeriesOf(panel, filter.Series);
        return Read(panel, filter, series);
    }

    private static IEnumerable<ListedForecast> Read(PanelState panel, ForecastFilter filter, int? series)
    {
        var slots = series is { } one ? SlotSet.Of(SlotSet.SlotOf(one)) : SlotSet.All;
        int[] shards = series is { } only ? [SlotSet.ShardOf(only)] : [.. Enumerable.Range(0, panel.ShardCount)];
        var start = filter.Start ?? new ListPlace(long.MinValue, 0, long.MinValue);
        foreach (
            var record in panel.Book.Origins.Between(
                FirstOrigin(panel, filter),
                filter.Origin?.Instant ?? long.MaxValue
            )
        )
        {
            var origin = record.Origin.Instant;
            List<long> targets =
            [
                .. record.Cells.Where(cell => filter.Admits(cell.Value.Times)).Select(cell => cell.Key),
            ];
            foreach (
                var shard in shards.Where(shard => origin > start.Origin || shard >= SlotSet.ShardOf(start.Series))
            )
            {
                panel.Cancellation.ThrowIfCancellationRequested();
                foreach (
                    var forecast in Read(panel, shard, slots, origin, targets)
                        .SkipWhile(listed => listed.Place.IsBefore(start))
                )
                {
                    yield return forecast;
                }
            }
        }
    }

    private static IEnumerable<ListedForecast> Read(
        PanelState panel,
        int shard,
        SlotSet slots,
        long origin,
        List<long> targets
    )
    {
        var log = new ShardLog(panel.Pages, panel.Head, shard, panel.Plan.Game.Size);
        var blocks = log.BlocksFrom(origin, targets);
        log.PrefetchOutcomes(blocks.Select(block => block.Target));
        foreach (var slot in slots)
        {
            var series = SlotSet.SeriesAt(shard, slot);
            foreach (var block in blocks.Where(block => block.Filled.Has(slot)))
            {
                var place = new ListPlace(origin, series, block.Target);
                var vintages = log.OutcomesOf(block.Target)?[slot] ?? [];
                yield return new ListedForecast(place, panel.Series[series], block.Times, block[slot], vintages);
            }
        }
    }

    private static long FirstOrigin(PanelState panel, ForecastFilter filter)
    {
        var latest = filter.Last is { } last
            ? panel.Pages.Keys(PageRange.Of(PageKind.Origin, 0) with { IsBackwards = true, Most = last })
            : [];
        long?[] bounds =
        [
            panel.FirstKept,
            filter.Origin?.Instant,
            filter.Start?.Origin,
            latest is [.., var first] ? first.Major : null,
        ];
        return bounds.Max() ?? long.MinValue;
    }
}
