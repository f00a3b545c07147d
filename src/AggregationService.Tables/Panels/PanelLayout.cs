using System.Text.RegularExpressions;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Answers;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Panels;

/// <summary>One way of putting a panel's rows in a table. A row that cannot be read costs only itself.</summary>
internal abstract partial class PanelLayout(TableScan scan)
{
    /// <summary>About what a row takes beside its numbers, counted in numbers.</summary>
    protected const int RowOverhead = 36;

    protected const string RowsInTable = "forecasts or outcomes in this table";

    // A table with more is no table with a few bad rows, and its reply would be as large as itself.
    private const int MostProblems = 100_000;

    private readonly List<RowProblem> problems = [];

    protected TableScan Scan => scan;

    protected abstract PanelKeys Keys { get; }

    protected abstract TaskColumns Tasks { get; }

    protected abstract Components Components { get; }

    public PanelReading Read()
    {
        Keys.RequireTarget();
        using var rows = scan.Open();
        while (TryReadNext(rows)) { }

        var read = Finish();
        if (read.Count == 0 && problems.Count == 0)
        {
            throw scan.NothingFound("row to read", Omissions);
        }

        var columns = scan.Columns;
        var reading = scan.Describe(rows) with
        {
            Key = columns.NamesOf(Keys.All),
            Series = columns.NamesOf(Keys.Series),
            Origin = Keys.Origin?.Names,
            Target = Keys.Target?.Names,
        };
        var table = new PanelTable(read, [.. problems.OrderBy(problem => problem.Row)]) { Task = Tasks.Values };
        return new PanelReading(table, Components.Shape.Options, Describe(reading), Answer());
    }

    protected static PanelRow RowOf(int number, RowKey key, NamedValues? predictions, RowMembers all)
    {
        var members = all.WithoutIdleCells(opens: predictions is not null || all.Features is not null);
        return new PanelRow
        {
            Number = number,
            Series = key.Series.Name,
            Origin = key.Origin,
            Target = key.Target,
            Predictions = predictions,
            Features = members.Features,
            Discount = members.Discount,
            Weight = members.Weight,
            Outcome = members.Outcome,
            AsOf = members.AsOf,
            Final = members.Final,
            Void = members.Void,
        };
    }

    /// <summary>Why rows were left out, for a table that has no other.</summary>
    protected virtual IEnumerable<string> Omissions => [];

    protected abstract void ReadRow(TableRows rows);

    protected abstract List<PanelRow> Finish();

    protected abstract TableReading Describe(TableReading shared);

    /// <summary>How to write forecasts in this table's shape; null for a table of outcomes.</summary>
    protected virtual AnswerShape? Answer() => null;

    protected void AddProblem(int row, string? series, string detail)
    {
        if (problems.Count == MostProblems)
        {
            throw RefusalException.Invalid(
                $"More than {MostProblems} rows cannot be read. The first is row {problems[0].Row}. "
                    + $"{problems[0].Detail}"
            );
        }

        scan.Keep(0, detail.Length / 4);
        problems.Add(new RowProblem(row, series, WithoutRow(detail)));
    }

    /// <summary>A history needs outcomes, and a table with no origins must be a history.</summary>
    protected void CheckOriginAndOutcome(bool hasOutcomes, SideColumns side)
    {
        hasOutcomes |= scan.Target.HasOutcomesApart;
        if (!hasOutcomes && scan.Target.IsWholeHistory)
        {
            throw scan.Columns.Refuse(
                "no column is called outcome, y or actual. Name the outcome's column with outcome=NAME."
            );
        }

        if (Keys.HasOrigin)
        {
            return;
        }

        if (!hasOutcomes)
        {
            throw scan.Columns.Refuse(
                "no column says when the forecasts were made, as origin and cutoff do. Give that time for the whole "
                    + "table, as in issued=2026-03-01, or name its column with origin=NAME."
            );
        }

        var horizon = side.Horizon is { } column
            ? $" {Prose.Quote(scan.Columns[column])} was not used, so with longer horizons the scores are too good."
            : "";
        scan.Notes.Add(
            $"No column or issued= gives an origin, so the table was read as one step ahead, with no delay.{horizon}"
        );
    }

    /// <summary>
    /// A problem has its row in a member of its own, so its words start with what is left of its place.
    /// </summary>
    private static string WithoutRow(string message)
    {
        var place = RowPlace().Match(message);
        var rest = message[place.Length..];
        if (place.Groups["file"] is { Success: true } file)
        {
            return $"In {file.Value}{place.Groups["mark"].Value} {rest}";
        }

        return place.Groups["mark"].Value == "," ? $"In {rest}" : char.ToUpperInvariant(rest[0]) + rest[1..];
    }

    [GeneratedRegex(@"^Row \d+( \((?<file>row \d+ of '.*?')\))?(?<mark>[,:]) ")]
    private static partial Regex RowPlace();

    private bool TryReadNext(TableRows rows)
    {
        Keys.CurrentSeries = null;
        try
        {
            if (!rows.MoveNext())
            {
                return false;
            }

            ReadRow(rows);
        }
        catch (RefusalException refusal) when (rows.IsOfRow(refusal))
        {
            AddProblem(rows.Row, Keys.CurrentSeries, refusal.Message);
        }

        return true;
    }
}
