using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Answers;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;

namespace AggregationService.Tables.Panels;

/// <summary>
/// A row for each model, or each number, of a series, origin and target, as forecast hubs write them.
/// </summary>
internal sealed class LongPanel : PanelLayout
{
    private static readonly NamedValues NoExperts = new([], []);

    private readonly LongExperts experts;
    private readonly MemberColumns members;
    private readonly SideColumns side;
    private readonly Dictionary<(int, long, long), int> places = [];
    private readonly List<(RowKey Key, GatheredRound Round)> rounds = [];

    // Outcomes that differ from their round's first. They are later vintages, or contradictions for the panel to name.
    private readonly List<PanelRow> furtherReports = [];
    private int lastPlace = -1;

    public LongPanel(TableScan scan)
        : base(scan)
    {
        experts = new LongExperts(scan);
        members = new MemberColumns(scan);
        Keys = new PanelKeys(scan, hasOrigin: true);
        Keys.RequireTarget();
        if (!experts.HasOutcomes && scan.Options.Outcome is null && OutcomeTable.TakeTarget(scan) is { } target)
        {
            experts.UseAsOutcome(target);
        }

        side = SideColumns.OfRest(scan, experts.HasOutcomes);
        Keys.TakeHint(side.Horizon);
        Tasks = new TaskColumns(scan.Columns, side, isHub: scan.Columns.Has("outputtypeid", "outputtype"));
        var mayHaveOutcomes = experts.HasOutcomes || (experts.Models.MayHoldTruth && experts.Types.Column is null);
        if (!mayHaveOutcomes)
        {
            CheckOriginAndOutcome(hasOutcomes: false, side);
        }
    }

    protected override PanelKeys Keys { get; }

    protected override TaskColumns Tasks { get; }

    protected override Components Components => experts.Values.Components;

    protected override IEnumerable<string> Omissions => experts.Notes;

    protected override void ReadRow(TableRows rows)
    {
        if (experts.Read(rows) is not { } line)
        {
            return;
        }

        Tasks.Check(rows, Keys);
        var key = Keys.Read(rows, needsOrigin: line.Expert >= 0);
        var own = members.Read(rows);
        var round = RoundOf(key, rows.Row);
        if (line.Expert >= 0 && side.Watched.Length > 0)
        {
            round.Marks ??= side.Marks(rows);
            if (side.Difference(round.Marks, side.Marks(rows)) is var (column, earlier, _))
            {
                throw TaskColumns.Mixed(rows, Scan.Columns, Keys, column, earlier);
            }
        }

        if (round.Members.OtherInput(own) is { } member)
        {
            throw rows.Invalid($"row {round.FirstRow} gives this forecast another {member}, which all its rows share.");
        }

        experts.Fill(rows, line, round);
        own = experts.ReadOutcome(rows, line) is { } outcome ? own with { Outcome = outcome } : own;
        if (
            own.Reports
            && round.Members.Reports
            && (round.Members.HasOtherOutcome(own) || round.Members.HasOtherAsOf(own))
        )
        {
            Scan.Keep(1, RowOverhead);
            Limits.CheckCount(furtherReports.Count + 1, Scan.Limits.TableForecasts, RowsInTable);
            furtherReports.Add(RowOf(rows.Row, key with { Origin = null }, null, own with { Features = null }));
        }
        else
        {
            round.Members = round.Members.CompletedBy(own.WithoutIdleCells(opens: true));
        }
    }

    protected override List<PanelRow> Finish()
    {
        experts.Models.Finish();
        Scan.Notes.AddRange(experts.Notes);
        CheckOriginAndOutcome(experts.HasOutcomes, side);
        places.Clear();
        var read = new List<PanelRow>(rounds.Count + furtherReports.Count);
        foreach (var (key, round) in rounds)
        {
            try
            {
                var hasExperts = !round.Experts.IsEmpty;
                var (predictions, own) = experts.Finish(round, sortsByName: true, why =>
                    RefusalException.Invalid($"Row {round.FirstRow}: in the forecast that starts here, {why}")
                );
                if (hasExperts || own.Reports)
                {
                    read.Add(RowOf(round.FirstRow, key, predictions ?? (own.Reports ? null : NoExperts), own));
                }
            }
            catch (RefusalException refusal)
            {
                AddProblem(round.FirstRow, key.Series.Name, refusal.Message);
            }
        }

        rounds.Clear();
        return furtherReports.Count == 0 ? read : [.. read.Concat(furtherReports).OrderBy(row => row.Number)];
    }

    protected override TableReading Describe(TableReading shared) =>
        experts.Describe(shared) with
        {
            Features = members.Features,
        };

    protected override AnswerShape Answer() =>
        new LongAnswer(Scan, [.. Keys.All, .. Tasks.All, .. side.Descriptions], experts);

    private GatheredRound RoundOf(RowKey key, int row)
    {
        var isSameAsLast = lastPlace >= 0 && rounds[lastPlace].Key.Identity == key.Identity;
        if (!isSameAsLast && !places.TryGetValue(key.Identity, out lastPlace))
        {
            Limits.CheckCount(rounds.Count + 1, Scan.Limits.TableForecasts, RowsInTable);
            Scan.Keep(side.Watched.Length, 2 * RowOverhead);
            lastPlace = rounds.Count;
            places.Add(key.Identity, lastPlace);
            rounds.Add((key, new GatheredRound(row)));
        }

        return rounds[lastPlace].Round;
    }
}
