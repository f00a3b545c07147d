using AggregationService.Benchmarks.Learners;
using AggregationService.Benchmarks.Load;
using AggregationService.Benchmarks.Panels;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

var loads = new Dictionary<string, Func<Bench, Task>>
{
    ["rounds"] = LiveRounds.MeasureAsync,
    ["history"] = LongHistory.MeasureAsync,
    ["backfill"] = Backfill.MeasureAsync,
    ["sessions"] = ManySessions.MeasureAsync,
    ["night"] = Nights.MeasureAsync,
    ["large"] = LargePanel.MeasureAsync,
    ["year"] = Years.MeasureAgeAsync,
    ["keep"] = Years.MeasureKeepAsync,
    ["backtest"] = LargeBacktest.MeasureAsync,
};
string[] known = ["core", .. loads.Keys];
if (args.Except(known).Any())
{
    await Console.Error.WriteLineAsync($"Name any of {string.Join(", ", known)}; with none, all are run.");
    return 2;
}

var chosen = args.Length > 0 ? args : known;
if (chosen.Contains("core"))
{
    // A shared processor changes speed from second to second, which a handful of iterations would take for the code's.
    var job = Job
        .ShortRun.WithIterationCount(40)
        .WithIterationTime(TimeInterval.FromMilliseconds(100))
        .WithToolchain(InProcessEmitToolchain.Instance);
    BenchmarkRunner.Run<CoreRounds>(DefaultConfig.Instance.AddJob(job));
}

foreach (var name in chosen.Where(loads.ContainsKey))
{
    await using var bench = await Bench.StartAsync();
    await loads[name](bench);
}

return 0;
