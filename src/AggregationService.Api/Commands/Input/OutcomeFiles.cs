using AggregationService.Core.Panels.Rows;
using AggregationService.Tables;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Panels;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Text;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Api.Commands.Input;

/// <summary>A table of outcomes that goes with a table of forecasts.</summary>
/// <param name="own">The options that were given for it alone.</param>
internal sealed class OutcomeFiles(IReadOnlyList<TableFile> files, TableOptions own)
{
    private const string Place = "In the outcomes";

    /// <summary>One history of both. A panel holds each outcome back until an origin may know it.</summary>
    /// <param name="shared">The options that were given for both tables.</param>
    public PanelReading AddTo(PanelReading forecasts, TableOptions shared, CancellationToken cancellation)
    {
        var (outcomes, _, reading, _) = Read(forecasts, shared, cancellation);
        RequireSameTask(forecasts.Table, outcomes);
        RequireOverlap(forecasts.Table, outcomes);
        var problems = outcomes.Problems.Select(problem => problem with { Detail = $"{Place}: {problem.Detail}" });
        var series = reading.Series is { Count: > 0 } names ? $"the series in {Prose.List(names)} and " : "";
        var summary =
            $"{Prose.Count(outcomes.Rows.Count, "outcome")} came from {Prose.Quote(reading.Outcome)} "
            + $"in their own table, with {series}the target in {Prose.List(reading.Target ?? [])}.";
        return forecasts with
        {
            Table = forecasts.Table with
            {
                Rows = [.. forecasts.Table.Rows, .. outcomes.Rows],
                Problems = [.. forecasts.Table.Problems, .. problems],
            },
            Reading = forecasts.Reading with
            {
                Notes = [.. forecasts.Reading.Notes, summary, .. reading.Notes.Select(note => $"{Place}: {note}")],
            },
        };
    }

    private static void RequireSameTask(PanelTable forecasts, PanelTable outcomes)
    {
        foreach (var (column, value) in outcomes.Task)
        {
            if (forecasts.Task.GetValueOrDefault(column, value) != value)
            {
                throw Invalid(
                    $"The column {Quote(column)} is {Quote(forecasts.Task[column])} in the forecasts, but "
                        + $"{Quote(value)} in the outcomes. If they are the same thing, "
                        + $"add --outcomes-with 'ignore={column}'."
                );
            }
        }
    }

    /// <summary>Outcomes that score nothing would pass for a history that teaches nothing.</summary>
    private static void RequireOverlap(PanelTable forecasts, PanelTable outcomes)
    {
        var series = forecasts.Rows.Select(row => row.Series).ToHashSet();
        if (outcomes.Rows is [] && outcomes.Problems is [var problem, ..])
        {
            throw Invalid($"{Place}, no row can be read. Row {problem.Row}: {problem.Detail}");
        }

        if (forecasts.Rows is [var forecast, ..] && !outcomes.Rows.Any(row => series.Contains(row.Series)))
        {
            throw Invalid(
                $"The outcomes and the forecasts share no series: one has {Quote(outcomes.Rows[0].Series)}, and the "
                    + $"other {Quote(forecast.Series)}. --outcomes-with 'series=NAME' names the outcomes' column."
            );
        }
    }

    private PanelReading Read(PanelReading forecasts, TableOptions shared, CancellationToken cancellation)
    {
        try
        {
            using var source = new TableSource(
                files,
                OptionsWith(shared, cancellation),
                Unserved.Limits,
                Unserved.Limits.TableBytes
            );
            var target = new TableTarget(forecasts.Forecast, forecasts.Reading.Experts, [], InvalidPredictions.Skip);
            return PanelReader.Outcomes(source, target, cancellation);
        }
        catch (RefusalException refusal)
        {
            throw refusal.At(Place);
        }
    }

    private TableOptions OptionsWith(TableOptions shared, CancellationToken cancellation)
    {
        // Read with its own options first, which refuses a column that they name and it lacks.
        var spelled = own with
        {
            Dates = own.Dates ?? shared.Dates,
            Decimal = own.Decimal ?? shared.Decimal,
            Encoding = own.Encoding ?? shared.Encoding,
        };
        var columns = new KnownColumns(files, spelled, cancellation);
        var overruled = (own.Where ?? []).Select(ColumnOf).ToList();
        return spelled with
        {
            AreShared = true,
            Series = own.Series ?? columns.IfPresent(shared.Series),
            Target = own.Target ?? columns.IfPresent(shared.Target),
            Outcome = own.Outcome ?? (shared.Outcome == "none" ? null : shared.Outcome),
            Ignore = own.Ignore ?? shared.Ignore,
            Where =
            [
                .. own.Where ?? [],
                .. (shared.Where ?? []).Where(filter => !overruled.Contains(ColumnOf(filter))),
            ],
        };
    }

    private static string ColumnOf(string filter) => filter.Split('=')[0];
}
