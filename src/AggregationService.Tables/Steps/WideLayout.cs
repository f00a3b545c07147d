using AggregationService.Tables.Answers;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Steps;

/// <summary>A row for each step, and a column for each expert, or for each number of its prediction.</summary>
internal sealed class WideLayout : StepLayout
{
    private static readonly string[] Totals = ["total", "totals", "grandtotal", "sum", "average", "mean"];

    private readonly TableScan scan;
    private readonly SideColumns side;
    private readonly WideExperts experts;

    public WideLayout(TableScan scan)
    {
        this.scan = scan;
        var columns = scan.Columns;
        var target = scan.Target;
        columns.SetAside(columns.IsExport ? [] : [.. target.Experts, .. target.Features]);
        Members = new MemberColumns(scan);
        var outcomes = WideExperts.TakeOutcomes(scan);
        Keys = new RoundKeys(scan, isLong: false);
        side = SideColumns.OfWide(scan);
        side.Watch([.. side.HorizonColumns, .. Keys.Origin?.Parts ?? []], Keys.Parts);
        Keys.Horizon = side.Horizon;
        experts = new WideExperts(scan, outcomes);

        // An outcome under another name would pass for an expert, and a perfect one.
        var areMarked = experts.Slots.All(column => ColumnNames.HasPrefix(columns[column], ColumnNames.ExpertPrefix));
        var areKnown = !experts.Names.Except(target.Experts, Names.Comparer).Any();
        var isSure = areMarked || areKnown || (scan.Options.Outcome ?? scan.Options.Experts) is not null;
        if (outcomes.Length == 0 && !target.HasOutcomesApart && (target.IsWholeHistory || !isSure))
        {
            var orNone = target.IsWholeHistory ? "" : ", or add outcome=none if there is none yet";
            throw columns.Refuse(
                $"no column is called outcome, y or actual. Name the outcome's column with outcome=NAME{orNone}."
            );
        }

        scan.CheckSizeFirst(CellsInRow, long.MaxValue, "rows");
    }

    public override RoundKeys Keys { get; }

    public override MemberColumns Members { get; }

    public override Components Components => experts.Values.Components;

    public override IEnumerable<string> Omissions => scan.Notes;

    private int CellsInRow => experts.Slots.Length + experts.OutcomeColumns.Length + Members.Features.Length;

    public override AnswerShape Answer() => new WideAnswer(scan, [.. Keys.All, .. side.HorizonColumns], experts);

    public override TableReading Describe(TableReading shared) => experts.Describe(shared);

    public override List<DraftStep> Read(TableRows rows)
    {
        var drafts = new List<DraftStep>();
        var idle = 0;
        while (rows.MoveNext())
        {
            scan.Keep(CellsInRow, StepOverhead);
            var members = Members.Read(rows);
            var predictions = experts.Read(rows);
            members = members with { Outcome = experts.Values.Outcome(rows, experts.OutcomeColumns) };
            var opens = predictions is not null || members.Features is not null;
            if (!opens && !members.Reports)
            {
                idle++;
                continue;
            }

            Limits.CheckCount(drafts.Count + 1, scan.Limits.BatchSteps, "steps in this file");
            var step = DraftStep.StepOf(rows.Row, Keys.Key(rows, opens), predictions, members);
            drafts.Add(new DraftStep(step, Keys.Times(rows)) { Marks = side.Marks(rows) });
        }

        if (idle > 0)
        {
            scan.Notes.Add($"{idle} of the rows had neither a prediction nor an outcome, and made no round.");
        }

        if (!scan.Columns.IsExport)
        {
            CheckLastIsNoTotal(drafts);
            new RepeatedKeys(scan, Keys, side).Check(drafts);
        }

        return new RoundOrder(scan, Keys).OfWide(drafts);
    }

    private void CheckLastIsNoTotal(List<DraftStep> drafts)
    {
        if (
            drafts is [_, .., { Step.Round: { } key, Row: var row }]
            && Totals.Contains(ColumnNames.Fold(key.TrimEnd(':')))
        )
        {
            throw Invalid(
                $"Row {row}, {scan.Columns.Header.Describe(Keys.Parts[0])}: "
                    + $"{Quote(key)} looks like a row of totals and "
                    + "not like a round; remove it."
            );
        }
    }
}
