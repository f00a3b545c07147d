using AggregationService.Core.Sessions;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Times;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Steps;

/// <summary>Two rows that open one round are mostly two rounds whose difference was missed. This says which.</summary>
internal sealed class RepeatedKeys(TableScan scan, RoundKeys keys, SideColumns side)
{
    private const string DaylightSaving =
        "If this is the hour that daylight saving repeats, write the times in UTC or with their offsets.";

    private readonly Columns columns = scan.Columns;

    /// <summary>Where a round of a long table starts, and why its key may repeat.</summary>
    public static string Origin(string key, int firstRow) =>
        $"Round {Quote(key)} starts in row {firstRow}.{(HasClock(key) ? $" {DaylightSaving}" : "")}";

    /// <summary>Checks the steps of a wide table. A row sent twice, or with a corrected outcome, gets a note.</summary>
    public void Check(List<DraftStep> drafts)
    {
        var firsts = new Dictionary<string, DraftStep>(StringComparer.Ordinal);
        var hasNote = false;
        foreach (var draft in drafts)
        {
            if (draft.Step.Round is not { } key || firsts.TryAdd(key, draft))
            {
                continue;
            }

            var first = firsts[key];
            if (first.Step.Opens != draft.Step.Opens)
            {
                continue;
            }

            CheckAlike(key, (first.Row, first.Marks), (draft.Row, draft.Marks));
            var fact = $"Row {draft.Row} repeats the key {Quote(key)} of row {first.Row}";
            var cause = HasClock(key) ? DaylightSaving : "If a column tells them apart, add it to key=.";
            if (!AreEqual(first.Step.Predictions, draft.Step.Predictions))
            {
                throw Conflict($"{fact}, with other predictions. {cause} Several series belong in a panel.");
            }

            if (draft.Step is { Opens: true, AsOf: null } && !hasNote)
            {
                hasNote = true;
                scan.Notes.Add($"{fact}. It was read as the same round, and its outcome as a correction. {cause}");
            }
        }
    }

    /// <summary>Refuses two rows of one round that differ in a watched column.</summary>
    public void CheckAlike(string key, (int Row, string[] Marks) first, (int Row, string[] Marks) later)
    {
        if (side.Difference(first.Marks, later.Marks) is not var (column, earlier, other))
        {
            return;
        }

        var name = columns[column];
        var fact =
            $"Row {later.Row}, {columns.Header.Describe(column)}: "
            + $"the key {Quote(key)} repeats that of row {first.Row}, "
            + $"but this cell is {Quote(other)} and was {Quote(earlier)}";
        if (columns.IsIn(column, ColumnNames.Hours) || columns.IsIn(column, ColumnNames.Times))
        {
            throw Conflict(
                $"{fact}. The hour or period belongs to the key: "
                    + $"add key={string.Join(',', columns.NamesOf(keys.Parts))},{name}."
            );
        }

        if (keys.Origin?.Parts.Contains(column) == true)
        {
            throw SeveralHorizons(key, first.Row, later.Row, column);
        }

        var panel =
            scan.Target.IsWholeHistory && column != side.Horizon
                ? $"Backtest them as a panel with series={name}"
                : "Send it to a panel";
        var what = column == side.Horizon ? "horizons" : "series";
        panel += column == side.Horizon ? " with a column of origins" : "";
        throw Conflict(
            $"{fact}, so the table seems to hold several {what}. {panel}, or choose one with where={name}={earlier}."
        );
    }

    public RefusalException SeveralHorizons(string key, int firstRow, int row, int origin) =>
        Conflict(
            $"Row {row}, {columns.Header.Describe(origin)}: "
                + $"the key {Quote(key)} repeats that of row {firstRow}, but was "
                + "forecast at another time, so the table holds several horizons. Send it to a panel."
        );

    private static bool HasClock(string key) => key.Contains(':') && TimeText.ParseAnyhow(key) is not null;

    private static bool AreEqual(NamedValues? first, NamedValues? second) =>
        first?.Values.AsSpan().SequenceEqual(second?.Values) != false
        && first?.Lengths.AsSpan().SequenceEqual(second?.Lengths) != false;
}
