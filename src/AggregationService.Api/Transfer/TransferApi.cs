using System.ComponentModel;
using AggregationService.Api.Access;
using AggregationService.Api.Documentation;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Sessions;
using AggregationService.Core.Sessions;
using AggregationService.Core.Transfer;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Formats;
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
        SessionStore store,
        CancellationToken cancellation
    ) =>
        await store.QueryAsync(
            id,
            (stored, _) =>
            {
                response.ContentType = MediaType;
                SessionExport.Write(response.Body, stored.Session, ExportedSetup.Of(id, stored.Info.Setup));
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
        TimeProvider clock,
        Limits limits,
        CancellationToken cancellation
    )
    {
        if (id is not null)
        {
            scope.IdFor(id, limits);
        }

        using var upload = await Upload.ReceiveUnpackedAsync(http, limits.ImportBytes, "bytes in this export");
        var reader = new GuardedExportReader(json, limits);
        var header = await threads.RunAsync(
            _ => SessionExport.Survey(upload.Rewound(), reader),
            isTimed: false,
            cancellation
        );
        id = scope.IdFor(id ?? header.Session.Id, limits);
        var setup = new SessionSetup(
            header.Session.ToPlan(limits).Options,
            SessionCreation.CheckLabels(header.Session.Labels, limits),
            PatchRequest.CheckKeep(header.Session.Keep)
        );
        var now = clock.GetStoredTime();
        var created = await directory.TryImportAsync(
            id,
            setup,
            ImportedAmendments.Check(header),
            session => LogImport.Fill(session, header, SessionExport.ReadRounds(upload.Rewound(), reader, now)),
            cancellation
        )
            ?? throw RefusalException.Conflict(
                $"The session {RefusalException.Quote(id)} exists; delete it first, or import with ?id= and another id."
            );
        return TypedResults.Created(ExactKeys.PathOf(id), new SessionEntry(created));
    }
}
