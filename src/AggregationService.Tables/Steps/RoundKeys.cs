using AggregationService.Core.Panels.Rows;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using AggregationService.Tables.Text;

namespace AggregationService.Tables.Steps;

/// <summary>
/// The columns that tell a session's rounds apart and place them in time. A key stays as it is written, so that it
/// matches the keys already stored; but within a table, one time in two spellings gets the first.
/// </summary>
internal sealed class RoundKeys
{
    private readonly TableScan scan;
    private readonly Columns columns;
    private readonly TimeColumns? key;
    private readonly TimeColumns? due;
    private readonly Dictionary<(long Instant, bool IsDoubtful), string> firstSpellings = [];
    private bool hasMerged;

    public RoundKeys(TableScan scan, bool isLong)
    {
        this.scan = scan;
        columns = scan.Columns;
        var origins = TimeColumns.OriginsIn(columns);
        var named = scan.Options.Origin is { } name ? columns.Find(name.Trim()) : [];
        Parts = columns.Take(scan.Options.Key, "key") ?? columns.Take(isLong ? GuessLong(origins) : GuessWide(origins));
        key = scan.Times.Add(Parts.Length == 0 ? null : new TimeColumns(columns, Parts));
        var isKeyOrigin =
            Parts is [var only]
            && (
                named.Contains(only)
                || (scan.Options.Origin is null && (origins.Contains(only) || columns.IsIn(only, ColumnNames.Origins)))
            );
        Origin = isKeyOrigin ? key : scan.Times.Add(TimeColumns.TakeOrigin(columns, scan.Options.Origin));
        if (Origin is null)
        {
            return;
        }

        // The key may be a mere name, or the origin itself, and then another column has the target.
        var isKeyTarget = !isKeyOrigin && key is not null && (Parts.Length > 1 || columns.Sample(Parts[0]).HasDates);
        var targets = columns
            .Preferred([.. ColumnNames.Targets, .. ColumnNames.Times, "target"])
            .Where(column => columns.Sample(column).HasDates);
        if (!isKeyTarget && targets.Take(1).ToArray() is [_] target)
        {
            due = scan.Times.Add(new TimeColumns(columns, columns.Take(target)));
        }
        else if (isKeyOrigin)
        {
            Origin = null;
        }
        else
        {
            due = key;
        }
    }

    /// <summary>The columns of the key; none if the rounds are to be numbered.</summary>
    public int[] Parts { get; }

    public TimeColumns? Origin { get; }

    /// <summary>The columns of the key, the origin and the target.</summary>
    public int[] All => [.. Parts, .. Origin?.Parts ?? [], .. due?.Parts ?? []];

    /// <summary>The column of the horizon, once it is known.</summary>
    public int? Horizon { get; set; }

    /// <summary>The current row's key; null if there are none.</summary>
    /// <param name="opens">Whether the row has inputs. Only then does its spelling stand for others.</param>
    public string? Key(TableRows rows, bool opens)
    {
        if (key is null)
        {
            return null;
        }

        var written = Parts is [var only] ? Cell(rows, only) : string.Join(' ', Parts.Select(part => Cell(rows, part)));
        if (columns.IsExport || scan.Times.Parse(key.Text(rows)) is not { Time: { IsNumber: false } time } parsed)
        {
            return written;
        }

        if (!firstSpellings.TryGetValue((time.Instant, parsed.IsDoubtful), out var first))
        {
            if (opens)
            {
                firstSpellings.Add((time.Instant, parsed.IsDoubtful), written);
            }

            return written;
        }

        if (first != written && !hasMerged)
        {
            hasMerged = true;
            scan.Notes.Add(
                $"{Prose.Quote(first)} and {Prose.Quote(written)} are one time, "
                    + "and so one round, with the first as its key."
            );
        }

        return first;
    }

    public RoundTimes Times(TableRows rows) =>
        new(key is null ? "" : key.Text(rows).ToString(), ReadOrigin(rows), ReadDue(rows), ReadHorizon(rows));

    public Moment? ReadOrigin(TableRows rows) => Origin is null ? null : scan.Times.Read(rows, Origin);

    public Moment? ReadDue(TableRows rows) => due is null ? null : scan.Times.Read(rows, due);

    private int? ReadHorizon(TableRows rows) =>
        Horizon is { } column && WrittenNumber.Parse(rows[column], null) is { Value: > -1e6 and < 1e6 } horizon
            ? (int)Math.Ceiling(horizon.Value)
            : null;

    private string Cell(TableRows rows, int column)
    {
        var cell = columns.IsExport ? rows.ExactText(column) : rows.Text(column);
        if (cell.IsWhiteSpace())
        {
            throw rows.Invalid(
                column,
                "the round's key is empty. Fill it in, or remove the row if it is a total or a note."
            );
        }

        var longest = scan.Limits.NameLength;
        return cell.Length <= 2L * longest
            ? cell.ToString()
            : throw rows.Invalid(column, $"the round's key is longer than {longest} characters, which is the limit.");
    }

    /// <summary>The columns that may be the time that a forecast is for, in order of preference.</summary>
    private int[] Targets(int[] origins)
    {
        var target = columns.Free(column =>
            columns.Folded(column) == "target"
            && (
                columns.Sample(column).HasDates
                || (origins.Any(origin => columns.Sample(origin).HasNumbers) && columns.Sample(column).HasTimes)
            )
        );
        return
        [
            .. columns.Preferred([.. ColumnNames.Targets, .. ColumnNames.Times]),
            .. columns.IsExport ? [] : target,
        ];
    }

    private int[] GuessLong(int[] origins)
    {
        // The numbers of a vector are for several dates, and share only the one on which they were forecast.
        int[] first = scan.Target.Forecast.Kind == ForecastKind.Vector ? [.. columns.Free(["round"]), .. origins] : [];
        int[] candidates =
        [
            .. first,
            .. Targets(origins),
            .. columns.Free(["id"]),
            .. origins,
            .. columns.Free(["target"]),
            .. Dated(),
        ];
        return candidates.Length > 0
            ? TimeColumns.Choose(columns, [.. candidates.Distinct()])
            : throw columns.Refuse(
                "a long table needs a column that tells the rounds apart, "
                    + "such as round, date or target; give it with key=NAME."
            );
    }

    private int[] GuessWide(int[] origins)
    {
        var targets = Targets(origins);
        if (targets.Length == 0)
        {
            int[] others =
            [
                .. columns.Preferred(ColumnNames.Origins),
                .. Dated(),
                .. columns.Free(["id"]),
                .. Unnamed(),
            ];
            return [.. others.Take(1)];
        }

        var chosen = TimeColumns.WithClock(columns, TimeColumns.Choose(columns, targets));
        var isCalendar = chosen.Length > 1 || columns.Sample(chosen[0]).HasDates;
        bool IsRival(int column) =>
            !isCalendar
            || !columns.IsIn(column, ColumnNames.Times)
            || columns.Sample(column) is { HasDates: true } or { HasFractions: true };

        var rivals = targets.Except(chosen).Where(IsRival).ToArray();
        return rivals.Length == 0
            ? chosen
            : throw columns.Ambiguous([.. new[] { chosen[0], rivals[0] }.Order()], "key");
    }

    private int[] Dated() =>
        columns.Free(column =>
            !columns.IsIn(column, ColumnNames.AsOf) && !columns.IsFiltered(column) && columns.Sample(column).HasDates
        );

    /// <summary>An index that holds more than row numbers, or a first column of text.</summary>
    private int[] Unnamed()
    {
        var index = columns.Free(column =>
            ColumnNames.IsIndex(columns[column]) && columns.Sample(column) is { IsWhole: false, Cells.Count: > 0 }
        );
        var first = columns.Free(column =>
            column == 0
            && !columns.IsFiltered(column)
            && !columns.IsIn(column, ColumnNames.Outcomes)
            && columns.Sample(column).All(cell => !WrittenNumber.IsOne(cell) && !bool.TryParse(cell, out _))
        );
        return [.. index, .. first];
    }
}
