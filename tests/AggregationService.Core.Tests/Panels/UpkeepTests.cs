using AggregationService.Core.Games;
using AggregationService.Core.Panels;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.Pages;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Transfer;
using AggregationService.Core.Panels.Upkeep;
using AggregationService.Core.Transfer;

namespace AggregationService.Core.Tests.Panels;

/// <summary>After each kind of upkeep, a panel goes on as a twin that had none would.</summary>
public class UpkeepTests
{
    private static readonly Chain Chain = new(new() { Intervals = [0.8] }, series: 6, origins: 70, horizons: [0, 1, 3]);

    private readonly MemoryPanel panel = Chain.NewPanel();
    private readonly MemoryPanel twin = Chain.NewPanel();

    [Fact]
    public void A_rebuild_from_the_log_changes_nothing()
    {
        PlayBoth(last: 40);
        panel.Change(Rebuilding.Rebuild);
        AssertTwins(first: 41);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(45)]
    public void An_export_goes_on_as_its_panel_does(int? keep)
    {
        Chain.PlayNights(twin, last: 60);
        twin.Change(state => state.Trim(keep ?? int.MaxValue));
        using var file = new MemoryStream();
        PanelExport.Write(file, twin.Open(), "stores");
        panel.Change(Import(file.ToArray()));
        AssertTwins(first: 61);

        var lines = System.Text.Encoding.UTF8.GetString(file.ToArray()).Split('\n');
        string[] damaged = [string.Join('\n', lines[..^2]), string.Join('\n', [.. lines[..9], .. lines[10..]])];
        Assert.All(damaged, text =>
            Assert.Throws<RefusalException>(() =>
                Chain.NewPanel().Change(Import(System.Text.Encoding.UTF8.GetBytes(text)))
            )
        );

        static Action<PanelState> Import(byte[] export) =>
            new PanelImport(new MemoryStream(export), new ExportReader(Limits.Default)).Fill;
    }

    [Theory]
    [InlineData("""{"algorithm": {"name": "mean"}}""", "{}")]
    [InlineData("{}", """{"algorithm": {"name": "boa"}, "discount": 0.9}""")]
    public void A_new_algorithm_learns_the_log_as_if_it_had_been_in_charge(string before, string after)
    {
        var changed = new MemoryPanel(new(OptionsJson.Parse(before), new(), Limits.Default), Limits.Default);
        var fresh = new MemoryPanel(new(OptionsJson.Parse(after), new(), Limits.Default), Limits.Default);
        Chain.PlayNights(changed, last: 40);
        Chain.PlayNights(fresh, last: 40);
        var scores = changed.Report();
        Amend(
            changed,
            new() { Algorithm = fresh.Plan.Session.Options.Algorithm, Discount = fresh.Plan.Session.Discount }
        );
        Playing.AssertSame(scores, changed.Report());
        Playing.AssertClose(Chain.PlayNights(fresh, first: 41), Chain.PlayNights(changed, first: 41));
    }

    [Fact]
    public void A_renamed_expert_is_joined_with_its_new_name_unless_they_shared_a_forecast()
    {
        var renamed = new Chain(new() { Algorithm = new("ml-poly") }, series: 3, origins: 50, horizons: [1, 2]);
        var joined = renamed.NewPanel();
        var same = renamed.NewPanel();
        var expected = renamed.PlayNights(same);
        var later = renamed.Forecasts.FindAll(row => row.Origin.Value.Value > 20);
        renamed.Forecasts.RemoveRange(renamed.Forecasts.Count - later.Count, later.Count);
        renamed.Forecasts.AddRange(
            later.Select(row => row with { Predictions = row.Predictions with { Names = ["new", "e1", "e2"] } })
        );
        renamed.PlayNights(joined, last: 30);

        var refusal = Assert.Throws<RefusalException>(() =>
            Amend(joined, new() { Rename = new Dictionary<string, string> { ["e1"] = "new" } })
        );
        Assert.Equal(RefusalKind.Conflict, refusal.Kind);
        Amend(joined, new() { Rename = new Dictionary<string, string> { ["e0"] = "new" } });
        var forecasts = renamed.PlayNights(joined, first: 31);
        Playing.AssertClose(expected.Where(entry => forecasts.ContainsKey(entry.Key)).ToDictionary(), forecasts);
        Assert.Equal(["new", "e1", "e2"], joined.Report().Experts.Keys);
        Assert.Equal(same.Report().Experts["e0"].Loss, joined.Report().Experts["new"].Loss, 6);
    }

    [Fact]
    public void A_retired_expert_is_passed_over_and_a_closed_panel_takes_only_outcomes_and_retries()
    {
        var earlier = Chain.PlayNights(panel, last: 10);
        Amend(panel, new() { Retire = ["e1"] });
        Assert.Equal(earlier[Chain.ForecastsAt(10)[0].Key()], panel.Send(Chain.ForecastsAt(10)).First().Value);
        panel.Send(Chain.ForecastsAt(11));
        Assert.Equal(("10", true), (panel.Report().Experts["e1"].LastRound, panel.Report().Experts["e1"].Retired));

        Amend(panel, new() { Restore = ["e1"], Closed = true });
        Assert.NotEmpty(panel.Send([.. Chain.ForecastsAt(11), .. Chain.OutcomesAt(12)]));
        Assert.Equal(
            RefusalKind.Conflict,
            Assert.Throws<RefusalException>(() => panel.Send(Chain.ForecastsAt(12))).Kind
        );
    }

    [Theory]
    [InlineData(41)]
    [InlineData(2062)]
    public void A_withdrawn_origin_leaves_no_trace(long origin)
    {
        panel.Send(Chain.Outcomes);
        twin.Send(Chain.Outcomes);
        PlayBoth(last: 40);
        var mistyped = Chain.ForecastsAt(41).Select(row => row with { Origin = Moment.Of(origin) });
        panel.Send(mistyped);
        Assert.Equal(RefusalKind.Conflict, Assert.Throws<RefusalException>(() => Withdraw(40)).Kind);
        Withdraw(origin);
        Assert.Equal(RefusalKind.NotFound, Assert.Throws<RefusalException>(() => Withdraw(origin)).Kind);
        Playing.AssertSame(twin.Report(), panel.Report());
        AssertTwins(first: 41);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_trimmed_panel_has_the_forecasts_and_total_scores_of_an_untrimmed_twin(bool isRebuilt)
    {
        // An outcome can be revised only while its forecasts are kept.
        var chain = new Chain(new() { Intervals = [0.8] }, series: 4, origins: 170, horizons: [0, 1, 3]);
        chain.Outcomes.RemoveAll(row => row.AsOf.Value.Value - row.Target.Value > 30);
        var expected = chain.PlayNights(twin);
        var actual = chain.PlayNights(panel, last: 120, eachNight: () => Trim(keep: 35));
        if (isRebuilt)
        {
            panel.Change(Rebuilding.Rebuild);
        }

        var later = chain.PlayNights(panel, first: 121, eachNight: () => Trim(keep: 35));
        Playing.AssertClose(expected, actual.Concat(later).ToDictionary());
        Playing.AssertSame(twin.Report(), panel.Report());
        Playing.AssertSame(twin.Report(28), panel.Report(28));
        Assert.Equal(136, panel.Open().Forecasts(new ForecastFilter()).First().Times.Origin.Value);
        Assert.Contains("trimmed", panel.Report(last: 50).Note);
    }

    [Fact]
    public void What_was_trimmed_is_gone_and_is_never_taken_for_new()
    {
        PlayBoth(last: 40);
        Trim(keep: 10);
        PanelRow[] stale = [Chain.ForecastsAt(30)[0], Chain.Outcome("s000", 20, Observation.Of(1))];
        Assert.All(stale, row =>
            Assert.Equal(RefusalKind.Gone, Assert.Throws<RefusalException>(() => panel.Play([row])).Kind)
        );
        Assert.Equal(twin.Send(Chain.ForecastsAt(31)), panel.Send(Chain.ForecastsAt(31)));
        Assert.Empty(panel.Play([Chain.Outcome("s000", 31, Observation.Of(1))]).Problems);
    }

    [Fact]
    public void A_forecast_whose_outcome_is_not_due_is_never_trimmed()
    {
        PlayBoth(last: 40);
        Trim(keep: 1);
        Assert.Equal(38, panel.Open().Forecasts(new ForecastFilter()).First().Times.Origin.Value);
    }

    [Fact]
    public void A_trimmed_panel_stops_growing()
    {
        var chain = new Chain(new(), series: 2, origins: 300, horizons: [1, 2], isMessy: false);
        long Bytes() =>
            Enum.GetValues<PageKind>()
                .SelectMany(kind => panel.Pages.Read(PageRange.Of(kind)))
                .Sum(page => page.Data.Length);
        chain.PlayNights(panel, last: 108, eachNight: () => Trim(keep: 20));
        var early = Bytes();
        chain.PlayNights(panel, first: 109, eachNight: () => Trim(keep: 20));
        Assert.InRange(Bytes(), 0.9 * early, 1.1 * early);
    }

    [Fact]
    public void Pages_that_overflow_memory_read_back_the_same()
    {
        var overflow = new Overflow();
        var pages = new PageBuffer(new MemoryPages(), overflow);
        var large = new byte[24 << 20];
        Page[] written =
        [
            .. Enumerable
                .Range(0, 6)
                .Select(shard => new Page(
                    new(PageKind.Scores, shard),
                    shard < 3 ? large : new byte[(17 << 20) + shard]
                )),
        ];
        Array.ForEach(written, pages.Write);
        pages.Write(written[5] with { Data = [1, 2, 3] });
        pages.Delete(written[4].Key);
        Assert.NotEmpty(overflow);
        Assert.Equal(
            [24 << 20, 24 << 20, 24 << 20, (17 << 20) + 3, 3],
            pages.Read(PageRange.Of(PageKind.Scores)).Select(page => page.Data.Length)
        );
    }

    private static void Amend(MemoryPanel panel, Patch patch)
    {
        var state = panel.Open();
        var setup = state.Amend(patch, default);
        panel.Keep(state);
        panel.Plan = new PanelPlan(setup, Limits.None);
    }

    private void PlayBoth(long last)
    {
        Chain.PlayNights(panel, last: last);
        Chain.PlayNights(twin, last: last);
    }

    private void AssertTwins(long first)
    {
        Playing.AssertClose(Chain.PlayNights(twin, first), Chain.PlayNights(panel, first));
        Playing.AssertSame(twin.Report(), panel.Report());
        Playing.AssertSame(twin.Report(28), panel.Report(28));
    }

    private void Withdraw(long origin) =>
        panel.Change(state =>
        {
            state.Withdraw(Moment.Of(origin));
            state.Save();
        });

    private void Trim(int keep)
    {
        for (var isDue = true; isDue; )
        {
            panel.Change(state => isDue = state.Trim(keep));
        }
    }

    private sealed class Overflow : Dictionary<long, byte[]>, IOverflow
    {
        public void Write(long offset, byte[] data) => this[offset] = data;

        public void Read(long offset, byte[] data) => this[offset].CopyTo(data, 0);
    }
}
