using System.ComponentModel;
using System.Globalization;
using AggregationService.Api.Http;
using AggregationService.Api.Tables;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Core.Panels.Writing;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Panels;
using AggregationService.Tables;
using AggregationService.Tables.Panels;
using Microsoft.AspNetCore.Mvc;

namespace AggregationService.Api.Panels;

/// <summary>How a table of forecasts is played and answered.</summary>
internal sealed record ForecastsQuery
{
    [FromQuery(Name = "strict"), Description(PanelTablesApi.StrictDescription)]
    public bool? Strict { get; init; }

    [FromQuery(Name = "preview"), Description("true to get the forecasts and store nothing.")]
    public bool? Preview { get; init; }

    [FromQuery(Name = "weights"), Description("true to add each row's weights.")]
    public bool? Weights { get; init; }

    [
        FromQuery(Name = "sourceRows"),
        Description("true to add the row of the table on which each forecast first stands.")
    ]
    public bool? SourceRows { get; init; }
}

/// <summary>A pipeline's two calls: a table of forecasts, and a table of outcomes.</summary>
internal static class PanelTablesApi
{
    public const string StrictDescription = "true to refuse the whole table if any row is bad.";

    // Past this a table is long work, however few bytes it came in.
    private const int MostQuickRows = 10_000;
    private const long BytesPerRow = 300;

    public static void MapPanelTables(this RouteGroupBuilder panels)
    {
        panels
            .MapPost("/{id}/forecasts", ForecastAsync)
            .WithName("forecastPanel")
            .WithSummary("Send a table of predictions, and get the combined forecasts")
            .WithDescription(
                "A bad row is named in problems, and the rest is stored. "
                    + "A table with many origins and an outcome column is a history, and is played in order of origin. "
                    + "With `Accept: text/csv` the answer is your table's key columns and `combined`, "
                    + "and the headers Table-Problems and Table-Notes count what JSON would list."
            )
            .TakesTable(PanelExamples.Forecasts)
            .Produces<ForecastsReply>()
            .GivesTable();
        panels
            .MapPost("/{id}/outcomes", ReportAsync)
            .WithName("reportPanelOutcomes")
            .WithSummary("Send a table of outcomes, new or corrected")
            .WithDescription(
                "An outcome scores every forecast of its series and target. A `void` column withdraws one."
            )
            .TakesTable(PanelExamples.Outcomes);
    }

    private static async Task<IResult> ForecastAsync(
        string id,
        [AsParameters] ForecastsQuery query,
        [AsParameters] PanelTableQuery keys,
        [AsParameters] TableQuery columns,
        HttpContext http,
        PanelStore store,
        StoreThreads threads,
        Limits limits,
        CancellationToken cancellation
    )
    {
        var format = TableReply.AskedFor(http.Request);
        var (target, plan) = await store.ReadAsync(id, (_, panel) => (TargetOf(panel), panel.Plan), cancellation);
        using var sent = await TableRequest.ReadAsync(http.Request, columns, keys, limits.TableBytes);
        var read = await threads.RunAsync(limit => sent.Forecasts(target, limit), isTimed: true, cancellation);
        var options = new PlayOptions { IsStrict = query.Strict == true, KeepsWeights = query.Weights == true };
        await AdmitAsync(http, read.Table, options);
        var result =
            query.Preview == true
                ? await store.PreviewAsync(id, read.Table, options, cancellation)
                : await store.PlayAsync(id, read.Table, options, cancellation);
        var reading = ReadingOf(read, result);
        if (format is null)
        {
            return TypedResults.Ok(ForecastsReply.Of(result, plan, query, reading));
        }

        http.Response.Headers["Table-Problems"] = result.Problems.Count.ToString(CultureInfo.InvariantCulture);
        http.Response.Headers["Table-Notes"] = reading.Notes.Count.ToString(CultureInfo.InvariantCulture);
        await TableReply.WriteAsync(http, format.Value, writer =>
            read.WriteAnswer(writer, result.Answers.IssuedFor, plan.Session.Intervals)
        );
        return Results.Empty;
    }

    private static async Task<Ok<OutcomesReply>> ReportAsync(
        string id,
        [Description(StrictDescription)] bool? strict,
        [AsParameters] PanelTableQuery keys,
        [AsParameters] TableQuery columns,
        HttpContext http,
        PanelStore store,
        StoreThreads threads,
        Limits limits,
        CancellationToken cancellation
    )
    {
        var target = await store.ReadAsync(id, (_, panel) => TargetOf(panel), cancellation);
        using var sent = await TableRequest.ReadAsync(http.Request, columns, keys, limits.TableBytes);
        var read = await threads.RunAsync(limit => sent.Outcomes(target, limit), isTimed: true, cancellation);
        var options = new PlayOptions { IsStrict = strict == true };
        await AdmitAsync(http, read.Table, options);
        var result = await store.PlayAsync(id, read.Table, options, cancellation);
        return TypedResults.Ok(new OutcomesReply(result.Outcomes, result.Problems, ReadingOf(read, result)));
    }

    private static TableTarget TargetOf(PanelState panel) =>
        new(
            panel.Plan.Game.Shape.Options,
            panel.Head.Experts.Names,
            panel.Head.Features.Names,
            panel.Plan.Session.Options.InvalidPredictions
        );

    private static TableReading ReadingOf(PanelReading read, PlayResult result) =>
        read.Reading with
        {
            Notes = [.. read.Reading.Notes, .. result.Notes],
        };

    /// <summary>Playing a table copies its numbers once, and once more for the weights.</summary>
    private static async Task AdmitAsync(HttpContext http, PanelTable table, PlayOptions options)
    {
        if (table.Rows.Count > MostQuickRows)
        {
            await Admission.EnterLongWorkAsync(http);
        }

        var numbers = table.Rows.Sum(row =>
            (long)(row.Predictions?.Values.Length ?? 0) + (row.Features?.Values.Length ?? 0)
        );
        var bytes = (BytesPerRow * table.Rows.Count) + (sizeof(double) * numbers);
        await MemoryClaim.ReserveAsync(options.KeepsWeights ? 2 * bytes : bytes);
    }
}
