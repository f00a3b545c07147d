using System.ComponentModel;
using AggregationService.Api.Access;
using AggregationService.Api.Documentation;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Sessions;
using AggregationService.Core.Sessions;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Sessions;

namespace AggregationService.Api.Transfer;

/// <summary>Moves a session between services, with its log exactly as it stands.</summary>
internal static class TransferApi
{
    private const string MediaType = "application/x-ndjson";

    public static void MapTransfer(this IEndpointRouteBuilder routes)
    {
        var sessions = routes.MapGroup("/v1/sessions").WithTags("Moving data");
        sessions
            .MapGet("/{id}/export", ExportAsync)
            .WithName("exportSession")
            .WithSummary("Download a session's configuration and full log")
            .Produces<string>(StatusCodes.Status200OK, MediaType)
            .IsLongWork();
        sessions
            .MapPost("/import", ImportAsync)
            .WithName("importSession")
            .WithSummary("Create a session from an export")
            .WithDescription(
                "It continues with the forecasts that the original would make. If the id exists, the answer is 409."
            )
            .TakesFile(MediaType)
            .IsLongWork();
    }

    private static async Task ExportAsync(
        string id,
        HttpResponse response,
        JsonBody json,
        SessionStore store,
        CancellationToken cancellation
    ) =>
        await store.QueryAsync(
            id,
            (stored, log) =>
            {
                response.ContentType = MediaType;
                ExportFile.Write(response.Body, stored, log, json.Options);
                return true;
            },
            cancellation,
            isTimed: false
        );

    private static async Task<Created<SessionEntry>> ImportAsync(
        [Description("The id to give it; unless given, the one that it had.")] string? id,
        HttpRequest http,
        JsonBody json,
        KeyScope scope,
        SessionDirectory directory,
        StoreThreads threads,
        Limits limits,
        CancellationToken cancellation
    )
    {
        if (id is not null)
        {
            scope.IdFor(id, limits);
        }

        using var upload = await Upload.ReceiveAsync(http, limits.ImportBytes, "bytes in this export");
        var header = await threads.RunAsync(
            _ => ExportFile.ReadHeader(upload, json, limits),
            isTimed: false,
            cancellation
        );
        var rounds = ExportFile.ReadRounds(upload, json, limits);
        var request = header.Session with { Id = id ?? header.Session.Id };
        id = scope.IdFor(request.Id, limits);
        var plan = new SessionPlan(StoredOptions.Complete(request.ToOptions()), limits);
        var created = await directory.TryImportAsync(
            id,
            new SessionSetup(
                plan.Options,
                SessionCreation.LabelsOf(request, limits),
                PatchRequest.CheckKeep(request.Keep)
            ),
            ImportedAmendments.Check(header.Amendments, header.Experts, header.Rounds),
            session => LogImport.Fill(session, header.Experts, header.Features, header.Rounds, header.Cut, rounds),
            cancellation
        )
            ?? throw RefusalException.Conflict(
                $"The session {RefusalException.Quote(id)} exists; delete it first, or import with ?id= and another id."
            );
        return TypedResults.Created(ExactKeys.PathOf(id), new SessionEntry(created));
    }
}
