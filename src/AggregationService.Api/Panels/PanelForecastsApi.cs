using System.ComponentModel;
using System.Globalization;
using AggregationService.Api.Http;
using AggregationService.Api.Tables;
using AggregationService.Core.Panels.Reading;
using AggregationService.Core.Panels.Rows;
using AggregationService.Core.Panels.State;
using AggregationService.Storage.Panels;
using AggregationService.Tables.Panels;
using AggregationService.Tables.Times;
using Microsoft.AspNetCore.Mvc;
using Microsoft.OpenApi;

namespace AggregationService.Api.Panels;

/// <summary>Which forecasts to list.</summary>
internal sealed record ForecastListQuery
{
    [FromQuery(Name = "series"), Description("Only this series.")]
    public string? Series { get; init; }

    [FromQuery(Name = "origin"), Description("Only this origin.")]
    public string? Origin { get; init; }

    [FromQuery(Name = "horizon"), Description("Only this horizon.")]
    public long? Horizon { get; init; }

    [FromQuery(Name = "from"), Description("Only targets from this one on.")]
    public string? From { get; init; }

    [FromQuery(Name = "to"), Description("Only targets up to this one.")]
    public string? To { get; init; }

    [FromQuery(Name = "last"), Description("Only the last so many origins.")]
    public int? Last { get; init; }

    [FromQuery(Name = "cursor"), Description("The value of next on the page before.")]
    public string? Cursor { get; init; }

    [
        FromQuery(Name = "limit"),
        Description("The page's length: 100 unless given, at most 1000. A file has every row unless it is given.")
    ]
    public int? Limit { get; init; }

    public static string CursorAt(ListPlace place) =>
        Paging.CursorAfter(
            string.Create(CultureInfo.InvariantCulture, $"{place.Origin} {place.Series} {place.Target}")
        );

    public ForecastFilter ToFilter() =>
        new()
        {
            Series = Series,
            Origin = TimeOf(Origin, "origin"),
            Horizon = Horizon,
            From = TimeOf(From, "from"),
            To = TimeOf(To, "to"),
            Last = Last is null ? null : Paging.Within(Last, "last", byDefault: 1, least: 1, most: int.MaxValue),
            Start = Cursor is null ? null : PlaceIn(Cursor),
        };

    private static Moment? TimeOf(string? text, string parameter) =>
        text is null ? null : TimeText.Require(text, parameter);

    private static ListPlace PlaceIn(string cursor)
    {
        var numbers = Array.ConvertAll(Paging.IdIn(cursor).Split(' '), part =>
            long.TryParse(part, CultureInfo.InvariantCulture, out var number) ? number : throw Paging.BadCursor()
        );
        return numbers is [var origin, >= 0 and <= int.MaxValue and var series, var target]
            ? new ListPlace(origin, (int)series, target)
            : throw Paging.BadCursor();
    }
}

/// <summary>What a panel has issued.</summary>
internal static class PanelForecastsApi
{
    // However long a page is asked for, it ends once it holds this many numbers.
    private const long MostNumbersOnPage = 1_000_000;

    public static void MapPanelForecasts(this RouteGroupBuilder panels)
    {
        panels
            .MapGet("/{id}/forecasts", ListAsync)
            .WithName("listPanelForecasts")
            .WithSummary("List the forecasts issued, with predictions, weights and outcomes")
            .WithDescription(
                "They are in order of origin, series and target. With `Accept: text/csv` they come as one file."
            )
            .Produces<ForecastPage>()
            .GivesTable();
    }

    public static void MapPanelWithdrawal(this RouteGroupBuilder panels) =>
        panels
            .MapDelete("/{id}/forecasts", WithdrawAsync)
            .WithName("withdrawPanelOrigin")
            .WithSummary("Withdraw the latest origin, such as one that was mistyped")
            .WithDescription("The panel goes on as if it had never been sent. Outcomes stay.")
            .AddOpenApiOperationTransformer(
                (operation, _, _) =>
                {
                    var origin = operation
                        .Parameters?.OfType<OpenApiParameter>()
                        .Single(parameter => parameter.Name == "origin");
                    origin?.Required = true;
                    origin?.Example = PanelExamples.Origin;
                    return Task.CompletedTask;
                }
            );

    private static async Task<IResult> ListAsync(
        string id,
        [AsParameters] ForecastListQuery query,
        HttpContext http,
        PanelStore store,
        CancellationToken cancellation
    )
    {
        var filter = query.ToFilter();
        var length = Paging.Limit(query.Limit);
        if (TableReply.AskedFor(http.Request) is not { } format)
        {
            return TypedResults.Ok(
                await store.ReadAsync(id, (_, panel) => PageOf(panel, filter, length), cancellation)
            );
        }

        // With a turn at long work the reply is spooled, so the transaction never waits for the client.
        await Admission.EnterLongWorkAsync(http);
        await store.ReadAsync(
            id,
            (_, panel) =>
            {
                var forecasts = panel.Forecasts(filter).Take(query.Limit ?? int.MaxValue);
                TableReply.Write(http, format, writer => new ForecastTable(panel, writer).Write(forecasts));
                return true;
            },
            cancellation,
            isTimed: false
        );
        return Results.Empty;
    }

    private static ForecastPage PageOf(PanelState panel, ForecastFilter filter, int length)
    {
        var rows = new List<StoredForecastEntry>();
        var numbers = 0L;
        foreach (var listed in panel.Forecasts(filter))
        {
            if (rows.Count == length || numbers > MostNumbersOnPage)
            {
                return new ForecastPage(rows, ForecastListQuery.CursorAt(listed.Place));
            }

            rows.Add(new StoredForecastEntry(listed, panel));
            numbers += listed.Forecast.Inputs.Predictions.Length;
        }

        return new ForecastPage(rows, null);
    }

    private static async Task<NoContent> WithdrawAsync(
        string id,
        [Description("The origin, which must be the panel's latest.")] string? origin,
        PanelStore store,
        CancellationToken cancellation
    )
    {
        var given = origin
            ?? throw RefusalException.Invalid("Name the origin to withdraw with ?origin=; it must be the latest.");
        await store.WithdrawAsync(id, TimeText.Require(given, "origin"), cancellation);
        return TypedResults.NoContent();
    }
}
