using System.ComponentModel;
using AggregationService.Api.Access;
using AggregationService.Api.Documentation;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Sessions;
using AggregationService.Api.Transfer;
using AggregationService.Core.Panels.Transfer;
using AggregationService.Storage.Capacity;
using AggregationService.Storage.Connections;
using AggregationService.Storage.Panels;

namespace AggregationService.Api.Panels;

/// <summary>Moves a panel between services, with its log exactly as it stands.</summary>
internal static class PanelTransferApi
{
    private const string MediaType = "application/x-ndjson";

    public static void MapPanelTransfer(this RouteGroupBuilder panels)
    {
        panels
            .MapGet("/{id}/export", ExportAsync)
            .WithName("exportPanel")
            .WithSummary("Download a panel's configuration and full log")
            .Produces<string>(StatusCodes.Status200OK, MediaType)
            .IsLongWork();
        panels
            .MapPost("/import", ImportAsync)
            .WithName("importPanel")
            .WithSummary("Create a panel from an export")
            .WithDescription(
                "It continues with the forecasts that the original would make. If the id exists, the answer is 409."
            )
            .TakesFile(MediaType)
            .IsLongWork();
    }

    private static async Task ExportAsync(
        string id,
        HttpResponse response,
        PanelStore store,
        CancellationToken cancellation
    ) =>
        await store.ReadAsync(
            id,
            (_, panel) =>
            {
                response.ContentType = MediaType;
                PanelExport.Write(response.Body, panel, id);
                return true;
            },
            cancellation,
            isTimed: false
        );

    private static async Task<Created<PanelEntry>> ImportAsync(
        [Description("The id to give it; unless given, the one that it had.")] string? id,
        HttpRequest http,
        JsonBody json,
        KeyScope scope,
        PanelDirectory directory,
        StoreThreads threads,
        Limits limits,
        CancellationToken cancellation
    )
    {
        if (id is not null)
        {
            scope.IdFor(id, limits);
        }

        using var upload = await Upload.ReceiveUnpackedAsync(http, limits.ImportBytes, "bytes in this export");
        await MemoryClaim.ReserveAsync(Math.Min(2 * upload.Length, PanelTransactions.MostBytesToWrite));
        var reader = new GuardedExportReader(json, limits);
        using var import = await threads.RunAsync(
            _ => new PanelImport(upload.Rewound(), reader),
            isTimed: false,
            cancellation
        );
        id = scope.IdFor(id ?? import.Panel.Id, limits);
        SessionCreation.CheckLabels(import.Panel.Labels, limits);
        PatchRequest.CheckKeep(import.Panel.Keep);
        var created = await directory.TryCreateAsync(id, import.Plan(), import.Fill, cancellation)
            ?? throw RefusalException.Conflict(
                $"The panel {RefusalException.Quote(id)} exists; delete it first, or import with ?id= and another id."
            );
        return TypedResults.Created(PanelsApi.PathOf(id), new PanelEntry(created));
    }
}
