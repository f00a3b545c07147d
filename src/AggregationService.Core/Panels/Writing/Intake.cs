using System.Runtime.InteropServices;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Sessions;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Panels.Writing;

/// <summary>Checks a table's rows one by one and against each other, and sorts those that pass.</summary>
internal sealed class Intake(PanelState panel, PanelTable table, Remarks remarks)
{
    private readonly PanelCalendar calendar = panel.Calendar;
    private readonly SeriesIntake series = new(panel, table);
    private readonly List<ForecastLine> forecasts = new(table.Rows.Count(row => row.Opens));
    private readonly List<OutcomeLine> outcomes = new(table.Rows.Count(row => row.Reports));

    private bool IsNumbered => panel.Head.IsNumbered == true;

    public (ForecastLine[] Forecasts, OutcomeLine[] Outcomes) Run(Duplicates duplicates)
    {
        for (var row = 0; row < table.Rows.Count; row++)
        {
            Take(row);
        }

        CheckHorizons();
        forecasts.Sort();
        outcomes.Sort();
        Resolve();
        var distinctForecasts = duplicates.Remove(forecasts);
        var distinctOutcomes = duplicates.Remove(outcomes);
        var used = distinctForecasts.Select(line => line.Series).Concat(distinctOutcomes.Select(line => line.Series));
        var renumber = series.Enrol(used, remarks);
        foreach (ref var line in distinctForecasts.AsSpan())
        {
            line.Series = renumber(line.Series);
        }

        foreach (ref var line in distinctOutcomes.AsSpan())
        {
            line.Series = renumber(line.Series);
        }

        return (distinctForecasts, distinctOutcomes);
    }

    // A row's forecast and its outcome stand or fall apart.
    private void Take(int place)
    {
        var row = table.Rows[place];
        panel.Cancellation.ThrowIfCancellationRequested();
        try
        {
            if (row.Opens || !row.Reports)
            {
                forecasts.Add(ForecastOf(row, place));
            }
        }
        catch (RefusalException refusal) when (Remarks.CostsOneRow(refusal))
        {
            remarks.Add(place, refusal);
        }

        try
        {
            if (row.Reports)
            {
                outcomes.Add(OutcomeOf(row, place));
            }
        }
        catch (RefusalException refusal) when (Remarks.CostsOneRow(refusal))
        {
            remarks.Add(place, refusal);
        }
    }

    private ForecastLine ForecastOf(PanelRow row, int place)
    {
        if (!row.Opens)
        {
            throw Invalid("There is no prediction and no outcome here.");
        }

        TimeIntake.Check(row.Target, "target", IsNumbered);
        var origin = TimeIntake.OriginOf(row, calendar);
        TimeIntake.Check(origin, "origin", IsNumbered);
        var horizon = calendar.Horizon(origin, row.Target);
        return panel.Head.IsTrimmed(origin.Instant) || row.Target.Instant <= panel.Head.TrimmedTarget
            ? throw Gone($"The forecasts of {row.Target} from {origin} are older than what this panel keeps.")
            : new ForecastLine(origin.Instant, series.NumberOf(row.Series), row.Target.Instant, place, horizon, null);
    }

    private OutcomeLine OutcomeOf(PanelRow row, int place)
    {
        TimeIntake.Check(row.Target, "target", IsNumbered);
        TimeIntake.Check(row.AsOf ?? row.Target, "asOf", IsNumbered);
        if (panel.Head.Unit is not null)
        {
            calendar.Require(row.Target, "target");
        }

        if (row.Target.Instant <= panel.Head.TrimmedTarget)
        {
            throw Gone($"The outcomes of {row.Target} are older than what this panel keeps, and can no longer change.");
        }

        if (row is { Void: true, Outcome: not null })
        {
            throw Invalid("An outcome and void exclude each other; give only one.");
        }

        var game = panel.Plan.Game;
        var value = row.Outcome is { } outcome ? game.Shape.Encode(outcome, panel.Limits) : [];
        VintageRules.CheckValue(value, game);
        var report = new Vintage(value, row.AsOf, row.Final && !row.Void);
        return new OutcomeLine(series.NumberOf(row.Series), row.Target.Instant, place, report);
    }

    private void CheckHorizons()
    {
        var known = panel.Book.Ledger.Horizons.Keys;
        var all = known.Concat(forecasts.Select(line => line.Horizon)).Distinct().Count();
        if (all > known.Count)
        {
            Limits.CheckCount(
                all,
                panel.Limits.Horizons,
                $"horizons in this panel, counted by the {calendar.Unit.Spelled()}"
            );
        }
    }

    // In sorted order, so that the experts get the same indices however the rows were ordered.
    private void Resolve()
    {
        var head = panel.Head;
        var resolver = new InputResolver(panel.Plan.Session, head.Experts, head.Features, panel.Limits);
        var isFirst = panel.Book.Ledger.Forecasts == 0 && head.Features.Count == 0;
        foreach (ref var line in CollectionsMarshal.AsSpan(forecasts))
        {
            var row = table.Rows[line.Row];
            var expertCount = head.Experts.Count;
            var featureCount = head.Features.Count;
            try
            {
                line.Inputs = resolver.Resolve(StepOf(row), isFirst, panel.Plan.Retired);
                isFirst = false;
            }
            catch (RefusalException refusal) when (Remarks.CostsOneRow(refusal))
            {
                resolver.Rewind(expertCount, featureCount);
                remarks.Add(line.Row, refusal);
            }
        }

        forecasts.RemoveAll(line => line.Inputs is null);
    }

    private static Step StepOf(PanelRow row) =>
        new()
        {
            Predictions = row.Predictions,
            Features = row.Features,
            Discount = row.Discount,
            Weight = row.Weight,
        };
}
