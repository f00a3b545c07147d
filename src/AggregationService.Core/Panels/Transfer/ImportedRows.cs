using AggregationService.Core.Learning;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Teaching;
using AggregationService.Core.Panels.Writing;
using AggregationService.Core.Sessions;
using AggregationService.Core.Transfer;
using static AggregationService.Core.Transfer.RoundChecks;

namespace AggregationService.Core.Panels.Transfer;

/// <summary>Checks the lines of an export, and writes them to a panel's log.</summary>
internal sealed class ImportedRows
{
    private readonly PanelState panel;
    private readonly RoundChecks checks;
    private readonly List<string> series = [];
    private readonly HashSet<long> horizons = [];
    private readonly Dictionary<int, int> memoLengths = [];
    private (int Shard, ShardLog Log)? open;

    public ImportedRows(PanelState panel, PanelExportHeader header)
    {
        this.panel = panel;
        checks = new RoundChecks(panel.Plan.Session, panel.Limits);
        TakeNames(header);
        TakeFacts(header);
    }

    private PanelHead Head => panel.Head;

    public void Take(PanelExportLine line)
    {
        if (line.Series is { } names)
        {
            Require(Head.SeriesCount == 0, "series");
            Array.ForEach(names, name => Names.CheckText(name ?? "", "A series", panel.Limits));
            series.AddRange(names.OfType<string>());
            Limits.CheckCount(series.Count, panel.Limits.Series, "series in this panel");
            return;
        }

        if (Head.SeriesCount < series.Count)
        {
            Require(series.Distinct(StringComparer.Ordinal).Count() == series.Count, "list of series");
            panel.AddSeries(series);
        }

        switch (line)
        {
            case { Cut: { } cut }:
                Take(cut);
                break;
            case { Outcome: { } outcome }:
                Take(outcome);
                break;
            case { Forecast: { } forecast }:
                Take(forecast);
                break;
        }
    }

    public void Finish()
    {
        open?.Log.Save();
        Require(!(Head.LatestOrigin?.Instant <= Head.TrimmedOrigin?.Instant), "trimmed origin");
        panel.SaveHead();
    }

    private void TakeNames(PanelExportHeader header)
    {
        var plan = panel.Plan.Session;
        Limits.CheckCount(header.Experts.Length, panel.Limits.Experts, "experts");
        plan.CheckInputCount(header.Experts.Length, header.Features.Length, panel.Limits);
        plan.Require(Abilities.Features, header.Features.Length > 0, "features");
        var names = Names.CleanDistinct([.. header.Experts, .. header.Features], "A name in the export", panel.Limits);
        Require(plan.Experts?.SequenceEqual(header.Experts) != false, "list of experts");
        Array.ForEach(names[Head.Experts.Count..header.Experts.Length], name => Head.Experts.Add(name));
        Array.ForEach(names[header.Experts.Length..], name => Head.Features.Add(name));
    }

    private void TakeFacts(PanelExportHeader header)
    {
        Require(header.Unit == (panel.Plan.Unit ?? header.Unit), "unit");
        Require(header.Unit is null || header.Numbered == (header.Unit == TimeUnit.Step), "unit");
        Head.Unit = header.Unit;
        Head.IsNumbered = header.Numbered;
        Head.Tick = header.Tick;
        foreach (var (column, value) in header.Task ?? [])
        {
            Head.Task[column] = value ?? "";
        }

        if (header.Trimmed is { } trimmed)
        {
            Require(trimmed.CutTarget <= trimmed.Target && trimmed.Target < long.MaxValue, "cut");
            Head.TrimmedOrigin = TimeOf(trimmed.Origin, "trimmed origin");
            Head.TrimmedTarget = trimmed.Target;
            Head.CutTarget = trimmed.CutTarget;
            Head.RelearnedAfter = trimmed.RelearnedAfter is null
                ? null
                : TimeOf(trimmed.RelearnedAfter, "trimmed origin");
        }
    }

    private void Take(ExportedCut cut)
    {
        var page = new Page(new PageKey((PageKind)cut.Kind, cut.Shard), cut.Data);
        var fits = Head.TrimmedOrigin is not null && cut.Shard >= 0 && cut.Shard < panel.ShardCount;
        Require(fits && PanelExport.CutKinds.Contains(page.Key.Kind) && page.IsSound(), "cut");
        panel.Pages.Write(page);
    }

    private void Take(ExportedOutcome outcome)
    {
        var target = TimeOf(outcome.Target, "target");
        var vintages = Array.ConvertAll(outcome.Vintages ?? [], VintageOf);
        var dates = Array.ConvertAll(vintages, vintage => panel.Calendar.DateOf(target, vintage.AsOf).Instant);
        Require(dates.Length > 0 && dates.SequenceEqual(dates.Order()), "vintages");
        Head.LastReported = Math.Max(Head.LastReported, target.Instant);
        var page = LogOf(outcome.Series).OutcomesToWrite(target);
        Require(!page.Filled.Has(SlotSet.SlotOf(outcome.Series)), "series and target");
        page[SlotSet.SlotOf(outcome.Series)] = vintages;
    }

    private Vintage VintageOf(ExportedVintage? exported)
    {
        Require(exported?.Value is not null, "outcome");
        var value = exported?.Value ?? [];
        if (value.Length > 0)
        {
            checks.CheckOutcome(value);
            VintageRules.CheckValue(value, panel.Plan.Game);
        }

        return new Vintage(
            value,
            exported?.AsOf is null ? null : TimeOf(exported.AsOf, "asOf"),
            exported?.Final == true
        );
    }

    private void Take(ExportedForecast exported)
    {
        var forecast = ForecastOf(exported);
        var origin = TimeOf(exported.Origin, "origin");
        var target = TimeOf(exported.Target, "target");
        Require(Head.Unit is not null && exported.Tick >= 0 && exported.Tick <= Head.Tick, "tick");
        var times = new BlockTimes(origin, target, panel.Calendar.Horizon(origin, target), exported.Tick);
        horizons.Add(times.Horizon);
        Limits.CheckCount(horizons.Count, panel.Limits.Horizons, "horizons in this panel");
        var log = LogOf(exported.Series);
        var block = log.BlocksFrom(origin.Instant, [target.Instant]).SingleOrDefault() ?? log.Add(times);
        Require(!block.Filled.Has(SlotSet.SlotOf(exported.Series)), "series, origin and target");
        log.Put(block, SlotSet.SlotOf(exported.Series), forecast);
        Head.LatestOrigin = Head.LatestOrigin?.Instant >= origin.Instant ? Head.LatestOrigin : origin;
    }

    private LoggedForecast ForecastOf(ExportedForecast exported)
    {
        var round = exported.Round
            ?? throw RefusalException.Invalid("Its round is missing; import the export unedited.");
        var inputs = round.ToInputs();
        var issued = round.ToIssued();
        checks.CheckInputs(inputs, Head.Experts.Count, Head.Features.Count);
        checks.CheckIssued(inputs, issued, issued.Memo.Length == 0 ? 0 : MemoLengthOf(inputs));
        Require(round.Index is > 0 and < int.MaxValue && LoggedForecast.IsBounded(issued), "index or forecast");
        Require(double.IsFinite(exported.Scale) && exported.Scale >= 0, "scale");
        return new LoggedForecast(round.Index, inputs, issued, exported.Scale, exported.Late == true);
    }

    private int MemoLengthOf(RoundInputs inputs)
    {
        if (!memoLengths.TryGetValue(inputs.Present.Length, out var length))
        {
            var pool = panel.Plan.NewPool();
            pool?.Settle();
            var blank = new SeriesFold(panel.Plan, Head.Experts, new Workbench(panel.Plan.Session, Head.Experts));
            length = blank.Issue(pool, horizon: 1, season: default, index: 1, inputs).Issued.Memo.Length;
            memoLengths.Add(inputs.Present.Length, length);
        }

        return length;
    }

    // An export goes shard by shard, so one log at a time is enough.
    private ShardLog LogOf(int number)
    {
        Require(number >= 0 && number < Head.SeriesCount, "series");
        var shard = SlotSet.ShardOf(number);
        if (open is not { } current || current.Shard != shard)
        {
            open?.Log.Save();
            current = (shard, new ShardLog(panel.Pages, Head, shard, panel.Plan.Game.Size));
            open = current;
        }

        current.Log.Relieve();
        return current.Log;
    }

    private Moment TimeOf(string? text, string member)
    {
        try
        {
            var time = Moment.Parse(text ?? "");
            Require(Head.IsNumbered is not null, member);
            TimeIntake.Check(time, member, Head.IsNumbered == true);
            return time;
        }
        catch (FormatException)
        {
            throw RefusalException.Invalid(
                $"Its {member} is not a time as this service writes it; import the export unedited."
            );
        }
    }
}
