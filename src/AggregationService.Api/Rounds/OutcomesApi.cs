using System.ComponentModel;
using AggregationService.Api.Documentation;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Sessions;
using AggregationService.Tables.Times;

namespace AggregationService.Api.Rounds;

internal static class OutcomesApi
{
    public static void MapOutcomes(this IEndpointRouteBuilder routes)
    {
        var outcome = routes.MapGroup("/v1/sessions/{id}/rounds/{round}/outcome").WithTags("Rounds");
        outcome
            .MapPut("", ReportAsync)
            .WithName("reportOutcome")
            .WithSummary("Report or correct a round's outcome")
            .Takes<OutcomeRequest>(RoundExamples.Outcomes);
        outcome
            .MapDelete("", VoidAsync)
            .WithName("voidOutcome")
            .WithSummary("Void a round's outcome")
            .WithDescription("The round is open again, its history stays, and the next report counts as its first.");
    }

    private static async Task<Ok<OutcomeReply>> ReportAsync(
        string id,
        string round,
        [Description("When the outcome became known, if the body does not say.")] string? asOf,
        HttpRequest http,
        JsonBody json,
        SessionStore store,
        CancellationToken cancellation
    )
    {
        var request = await json.ReadAsync<OutcomeRequest>(http);
        request.AsOf = AsOf(http, request.AsOf);
        var written = await store.ApplyAsync(id, request.ToStep(round), cancellation);
        var scored = written.Steps[0].Round;
        var (loss, expertLosses) = scored.Losses(written.Info.Plan.Game);
        return TypedResults.Ok(
            new OutcomeReply(
                scored.Key,
                loss,
                new NamedNumbers(written.Experts, scored.Inputs.Present, expertLosses),
                written.Info.Summary.Regret
            )
        );
    }

    private static async Task<NoContent> VoidAsync(
        string id,
        string round,
        [Description("When the voiding became known, so that a slow retry undoes no later report.")] string? asOf,
        HttpRequest http,
        JsonBody json,
        SessionStore store,
        CancellationToken cancellation
    )
    {
        var request = await json.ReadAsync<VoidRequest>(http);
        await store.ApplyAsync(
            id,
            new Step
            {
                Round = round,
                Void = true,
                AsOf = AsOf(http, request.AsOf),
            },
            cancellation
        );
        return TypedResults.NoContent();
    }

    /// <summary>
    /// The date from the body or the query. A mistyped parameter is refused, since it would leave the report unguarded.
    /// </summary>
    private static DateTimeOffset? AsOf(HttpRequest http, DateTimeOffset? inBody)
    {
        if (!http.QueryString.HasValue)
        {
            return inBody;
        }

        KnownParameters.Check(http);

        // An offset's plus sign that was not encoded arrives as a space.
        var inQuery = (string?)http.Query["asOf"] is not { } text
            ? inBody
            : IsoInstant.Parse(text)
                ?? IsoInstant.Parse(text.Replace(' ', '+'))
                ?? throw RefusalException.Invalid($"asOf must be {IsoInstant.Expectation}.");
        return inBody is null || inBody == inQuery
            ? inQuery
            : throw RefusalException.Invalid("asOf differs between the query and the body; give it once.");
    }
}
