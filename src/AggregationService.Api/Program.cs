using AggregationService.Api.Access;
using AggregationService.Api.Algorithms;
using AggregationService.Api.Backtests;
using AggregationService.Api.Batches;
using AggregationService.Api.Commands;
using AggregationService.Api.Dashboard;
using AggregationService.Api.Demo;
using AggregationService.Api.Documentation;
using AggregationService.Api.Hosting;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Metrics;
using AggregationService.Api.Oracles;
using AggregationService.Api.Panels;
using AggregationService.Api.Rounds;
using AggregationService.Api.Scores;
using AggregationService.Api.Sessions;
using AggregationService.Api.Transfer;

return await CommandLine.RunAsync(args, async builder =>
{
    builder.AddLogging();
    builder.AddLimits();
    builder.AddJson(RoundJson.Default, BatchJson.Default);
    builder.AddStore();
    builder.AddBacktests();
    builder.AddAccess();
    builder.AddDocumentation();
    builder.AddPrometheus();
    builder.AddDemo();

    await using var app = builder.Build();
    app.UsePathPrefix();
    app.UseRouting();
    app.UseRequestMetrics();
    app.UseProblems();
    app.UseSameOriginGuard();
    app.UseSwaggerPage();
    app.UseDashboardPage();
    app.UseExactKeys();
    app.UseKeys();
    app.UseMetricsPage();
    app.UseKnownParameters();
    app.UseAdmission();

    app.MapHealth();
    app.MapDocumentation();
    app.MapSessions();
    app.MapRounds();
    app.MapTimeline();
    app.MapOutcomes();
    app.MapBatches();
    app.MapScores();
    app.MapOracles();
    app.MapPanels();
    app.MapBacktests();
    app.MapTransfer();
    app.MapAlgorithms();

    await app.OpenStoreAsync();
    await app.ServeAsync();
});
