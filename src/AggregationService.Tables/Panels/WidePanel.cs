using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Answers;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;

namespace AggregationService.Tables.Panels;

/// <summary>
/// A row for each series, origin and target, and columns for the experts, as statsforecast writes them.
/// </summary>
internal sealed class WidePanel : PanelLayout
{
    private readonly MemberColumns members;
    private readonly SideColumns side;
    private readonly WideExperts experts;
    private readonly NamedValues allAbsent;
    private readonly List<PanelRow> read = [];
    private readonly Dictionary<(int, long, long), string[]> marks = [];

    public WidePanel(TableScan scan)
        : base(scan)
    {
        scan.Columns.SetAside([.. scan.Target.Experts, .. scan.Target.Features]);
        members = new MemberColumns(scan);
        Keys = new PanelKeys(scan, hasOrigin: true);
        Keys.RequireTarget();
        var outcomes = TakeOutcomes();
        side = SideColumns.OfWide(scan);
        Keys.TakeHint(side.Horizon);
        Tasks = new TaskColumns(scan.Columns, side, isHub: false);
        experts = new WideExperts(scan, outcomes);
        if (experts.Names.Length + members.Features.Length == 0)
        {
            throw scan.Columns.Refuse("no column holds an expert's forecasts. If some do, name them with experts=.");
        }

        allAbsent = new NamedValues(experts.Names, [], [.. experts.Names.Select(_ => NamedValues.Absent)]);
        CheckOriginAndOutcome(outcomes.Length > 0, side);
        scan.CheckSizeFirst(CellsInRow, scan.Limits.TableForecasts, RowsInTable);
    }

    protected override PanelKeys Keys { get; }

    protected override TaskColumns Tasks { get; }

    protected override Components Components => experts.Values.Components;

    private int CellsInRow => experts.Slots.Length + experts.OutcomeColumns.Length + members.Features.Length;

    protected override void ReadRow(TableRows rows)
    {
        Tasks.Check(rows, Keys);
        Keys.CurrentSeries = Keys.ReadSeries(rows).Name;
        var predictions = experts.Read(rows);
        var own = members.Read(rows);
        var opens = predictions is not null || own.Features is not null;
        RefusalException? badOutcome = null;
        try
        {
            own = experts.Values.Outcome(rows, experts.OutcomeColumns) is { } outcome
                ? own with
                {
                    Outcome = outcome,
                }
                : own;
        }
        catch (RefusalException refusal) when (opens && rows.IsOfRow(refusal))
        {
            badOutcome = refusal;
        }

        var isOnlyOutcome = !opens && own.Reports;
        var key = Keys.Read(rows, needsOrigin: !isOnlyOutcome);
        CheckMarks(rows, key);
        Scan.Keep(CellsInRow, RowOverhead);
        read.Add(RowOf(rows.Row, key, opens || isOnlyOutcome ? predictions : allAbsent, own));
        if (badOutcome is not null)
        {
            AddProblem(rows.Row, key.Series.Name, $"{badOutcome.Message} Only the outcome was left out.");
        }
    }

    protected override List<PanelRow> Finish() => read;

    protected override TableReading Describe(TableReading shared) =>
        experts.Describe(shared) with
        {
            Features = members.Features,
        };

    protected override AnswerShape Answer() =>
        new WideAnswer(Scan, [.. Keys.All, .. Tasks.All, .. side.HorizonColumns], experts);

    private int[] TakeOutcomes()
    {
        var columns = Scan.Columns;
        var outcomes = WideExperts.TakeOutcomes(Scan);
        if (outcomes.Length > 0 || Scan.Options.Outcome is not null)
        {
            return outcomes;
        }

        if (OutcomeTable.TakeTarget(Scan) is { } target)
        {
            return [target];
        }

        // An outcome under another name would pass for an expert, and a perfect one.
        if (columns.Free(ColumnNames.PossibleOutcomes) is [var first, ..] suspects)
        {
            Scan.LeaveOut(
                suspects,
                $"it may be the outcome. If so, add outcome={columns[first]}; if it is an expert, outcome=none."
            );
        }

        return [];
    }

    private void CheckMarks(TableRows rows, RowKey key)
    {
        if (side.Watched.Length == 0)
        {
            return;
        }

        var own = side.Marks(rows);
        Scan.Keep(0, 8 + own.Length);
        if (!marks.TryAdd(key.Identity, own) && side.Difference(marks[key.Identity], own) is var (column, earlier, _))
        {
            throw TaskColumns.Mixed(rows, Scan.Columns, Keys, column, earlier);
        }
    }
}
