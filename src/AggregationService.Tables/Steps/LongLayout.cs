using AggregationService.Tables.Answers;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Steps;

/// <summary>A row for each model and round, or for each number of those, as forecast hubs write them.</summary>
internal sealed class LongLayout : StepLayout
{
    private readonly TableScan scan;
    private readonly LongExperts experts;
    private readonly SideColumns side;
    private readonly RepeatedKeys repeats;
    private readonly OrderedDictionary<string, GatheredRound> rounds = new(StringComparer.Ordinal);
    private readonly List<RoundTimes> times = [];
    private readonly Dictionary<int, int> lastRoundByExpert = [];

    // Whether the models list the rounds in different orders, so that the table itself gives none.
    private bool isOrderUnclear;

    public LongLayout(TableScan scan)
    {
        this.scan = scan;
        experts = new LongExperts(scan);
        Members = new MemberColumns(scan);
        Keys = new RoundKeys(scan, isLong: true);
        var isVector = scan.Target.Forecast.Kind == ForecastKind.Vector;
        scan.Columns.Ignore(scan.Columns.Free(isVector ? ColumnNames.Targets : []));
        side = SideColumns.OfRest(scan, experts.HasOutcomes);
        side.Watch(side.HorizonColumns, []);
        Keys.Horizon = side.Horizon;
        repeats = new RepeatedKeys(scan, Keys, side);
    }

    public override RoundKeys Keys { get; }

    public override MemberColumns Members { get; }

    public override Components Components => experts.Values.Components;

    public override IEnumerable<string> Omissions => experts.Notes;

    public override AnswerShape Answer() => new LongAnswer(scan, [.. Keys.All, .. side.Descriptions], experts);

    public override TableReading Describe(TableReading shared) => experts.Describe(shared);

    public override List<DraftStep> Read(TableRows rows)
    {
        while (rows.MoveNext())
        {
            if (experts.Read(rows) is { } line)
            {
                Add(rows, line);
            }
        }

        experts.Models.Finish();
        scan.Notes.AddRange(experts.Notes);
        if (
            scan.Target is { IsWholeHistory: true, HasOutcomesApart: false }
            && rounds.Count > 0
            && !experts.HasOutcomes
        )
        {
            throw scan.Columns.Refuse(
                "no column is called outcome, y or actual. Name the outcome's column, or its model, with outcome=NAME."
            );
        }

        return new RoundOrder(scan, Keys).OfLong(Assemble(), isOrderUnclear);
    }

    private void Add(TableRows rows, LongLine line)
    {
        var members = Members.Read(rows);
        members = experts.ReadOutcome(rows, line) is { } outcome ? members with { Outcome = outcome } : members;
        var key = Keys.Key(rows, opens: true)
            ?? throw scan.Columns.Refuse("a long table needs a key; leave out key=none.");
        if (!rounds.TryGetValue(key, out var round, out var place))
        {
            Limits.CheckCount(rounds.Count + 1, scan.Limits.BatchSteps, "steps in this file");
            scan.Keep(side.Watched.Length, StepOverhead);
            place = rounds.Count;
            round = new GatheredRound(rows.Row);
            rounds.Add(key, round);
            times.Add(Keys.Times(rows) with { Origin = null });
        }

        if (line.Expert >= 0)
        {
            times[place] = round.Marks is null ? Keys.Times(rows) : times[place];
            round.Marks ??= side.Marks(rows);
            repeats.CheckAlike(key, (round.FirstRow, round.Marks), (rows.Row, side.Marks(rows)));
            var origin = Keys.ReadOrigin(rows);
            if (
                origin?.Instant != times[place].Origin?.Instant
                && round.Experts.Contains(line.Expert)
                && Keys.Origin is { } made
            )
            {
                CheckOneOrigin(rows, line, round, made, key);
            }

            times[place] = times[place].Widened(origin, Keys.ReadDue(rows));
        }

        Merge(rows, line, round, members, key);
        if (Fill(rows, line, round, key))
        {
            isOrderUnclear |= place < lastRoundByExpert.GetValueOrDefault(line.Expert);
            lastRoundByExpert[line.Expert] = place;
        }
    }

    /// <summary>Models may forecast a round on different days, but one that does so twice has two horizons.</summary>
    private void CheckOneOrigin(TableRows rows, LongLine line, GatheredRound round, TimeColumns origin, string key)
    {
        var size = Components.Shape.Size;
        if (!double.IsNaN(round.Prediction(round.Experts.IndexOf(line.Expert), size)[line.Component]))
        {
            throw repeats.SeveralHorizons(key, round.FirstRow, rows.Row, origin.Parts[0]);
        }
    }

    private bool Fill(TableRows rows, LongLine line, GatheredRound round, string key)
    {
        try
        {
            return experts.Fill(rows, line, round);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            throw Invalid($"{refusal.Message} {RepeatedKeys.Origin(key, round.FirstRow)}");
        }
    }

    /// <summary>Takes what a further row says of the round itself, which must agree with the rows before.</summary>
    private void Merge(TableRows rows, LongLine line, GatheredRound round, RowMembers members, string key)
    {
        if (round.Members.HasOtherOutcome(members))
        {
            throw rows.Invalid(
                experts.OutcomeColumn(line).GetValueOrDefault(),
                $"an earlier row gives round {Quote(key)} another outcome; a long table has one for each round. "
                    + RepeatedKeys.Origin(key, round.FirstRow)
            );
        }

        if ((round.Members.HasOtherAsOf(members) ? "asOf" : round.Members.OtherInput(members)) is { } member)
        {
            throw rows.Invalid(
                $"an earlier row of round {Quote(key)} differs in its {member}, which the whole round shares. "
                    + "If that column means something else, add ignore=NAME."
            );
        }

        round.Members = round.Members.CompletedBy(members);
    }

    private List<DraftStep> Assemble()
    {
        var drafts = new List<DraftStep>();
        var column = scan.Columns.Header.Describe(experts.Levels.Column ?? experts.ValueColumns[0]);
        foreach (var (place, (key, round)) in rounds.Index())
        {
            var (predictions, members) = experts.Finish(round, sortsByName: false, why =>
                Invalid($"Row {round.FirstRow}, {column}: in round {Quote(key)}, which starts here, {why}")
            );
            var step = DraftStep.StepOf(round.FirstRow, key, predictions, members);
            if (step.Opens || (step.Reports && !scan.Target.IsWholeHistory))
            {
                drafts.Add(new DraftStep(step, times[place]));
            }
        }

        if (drafts.Count < rounds.Count)
        {
            scan.Notes.Add($"{rounds.Count - drafts.Count} of the keys had no prediction, and made no round.");
        }

        return drafts;
    }
}
