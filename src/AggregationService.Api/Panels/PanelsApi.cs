using System.ComponentModel;
using AggregationService.Api.Access;
using AggregationService.Api.Documentation;
using AggregationService.Api.Http;
using AggregationService.Api.Json;
using AggregationService.Api.Sessions;
using AggregationService.Core.Panels.Log;
using AggregationService.Core.Panels.State;
using AggregationService.Storage.Panels;

namespace AggregationService.Api.Panels;

internal static class PanelsApi
{
    public const string Tag = "Panels";

    public static void MapPanels(this IEndpointRouteBuilder routes)
    {
        PathParameters.Describe(routes, "/v1/panels/{id}", "The panel's id.", PanelExamples.Id);
        var panels = routes.MapGroup("/v1/panels").WithTags(Tag);
        panels
            .MapPost("", CreateAsync)
            .WithName("createPanel")
            .WithSummary("Create a panel: many series and horizons, forecast by the same experts")
            .WithDescription(
                "With an id that exists, the answer is 200 if the members sent agree with those stored, and 409 if not."
            )
            .Takes<PanelRequest>(PanelExamples.Panels);
        panels.MapPanelTables();
        panels.MapPanelForecasts();
        panels.MapPanelWithdrawal();
        panels.MapPanelScores();
        panels.MapPanelTransfer();
        panels.MapGet("", ListAsync).WithName("listPanels").WithSummary("List panels with their scores");
        panels
            .MapGet("/{id}", GetAsync)
            .WithName("getPanel")
            .WithSummary("Get the configuration, the horizons and the latest origin");
        panels
            .MapPatch("/{id}", PatchAsync)
            .WithName("patchPanel")
            .WithSummary("Change labels, the algorithm or the discount; rename or retire experts; close; trim")
            .WithDescription("All of it is done, or none. The forecasts that were issued never change.")
            .Takes<PatchRequest>(PanelExamples.Patches);

        // In a section of its own, so that whoever tries the page from the top deletes the panel last.
        panels
            .MapDelete("/{id}", DeleteAsync)
            .WithTags("Removing panels")
            .WithName("deletePanel")
            .WithSummary("Delete a panel with its whole log");
    }

    public static string PathOf(string id) => $"/v1/panels/{Uri.EscapeDataString(id)}";

    private static async Task<Results<Created<PanelReply>, Ok<PanelReply>>> CreateAsync(
        HttpRequest http,
        JsonBody json,
        KeyScope scope,
        PanelDirectory directory,
        PanelStore store,
        Limits limits,
        CancellationToken cancellation
    )
    {
        var request = await json.ReadAsync<PanelRequest>(http);
        var id = scope.IdFor(request.Id, limits);
        var setup = request.ToSetup(limits);
        while (true)
        {
            try
            {
                // Members that make no sense alone may agree with a panel that has the rest, so that is tried first.
                return TypedResults.Ok(
                    await store.ReadAsync(id, (info, panel) => Recreate(request, info, panel), cancellation)
                );
            }
            catch (RefusalException missing) when (missing.Kind == RefusalKind.NotFound)
            {
                var plan = new PanelPlan(setup, limits);
                if (await directory.TryCreateAsync(id, plan, fill: null, cancellation) is { } created)
                {
                    return TypedResults.Created(PathOf(id), new PanelReply(created, PanelState.Empty(plan)));
                }
            }
        }
    }

    private static PanelReply Recreate(PanelRequest request, PanelInfo info, PanelState panel)
    {
        var difference = request switch
        {
            { Unit: { } unit } when unit != panel.Head.Unit => "unit",
            { Lag: { } lag } when lag != panel.Plan.Lag => "lag",
            _ => SessionCreation.FirstDifference(request, info.Setup.Current, info.Setup.Amendments, panel.Limits),
        };
        return difference is null
            ? new PanelReply(info, panel)
            : throw RefusalException.Conflict(
                $"The panel {RefusalException.Quote(info.Id)} exists, "
                    + $"and differs in {difference}; use a new id, or delete it first."
            );
    }

    private static async Task<Ok<PanelPage>> ListAsync(
        [Description("Only panels with this label: name=value, or a name alone. May be repeated.")] string[]? label,
        [Description("Only panels whose id or a label's value holds this text.")] string? search,
        [Description("The value of next on the page before.")] string? cursor,
        [Description("The page's length: 100 unless given, at most 1000.")] int? limit,
        KeyScope scope,
        PanelDirectory directory,
        CancellationToken cancellation
    )
    {
        var length = Paging.Limit(limit);
        var after = cursor is null ? null : Paging.IdIn(cursor);
        var filter = SessionListing.FilterOf(scope, label ?? [], search, after);
        var found = await directory.ListAsync(filter, after, length + 1, cancellation);
        var next = found.Count > length ? Paging.CursorAfter(found[length - 1].Id) : null;
        return TypedResults.Ok(new PanelPage([.. found.Take(length).Select(info => new PanelEntry(info))], next));
    }

    private static async Task<Ok<PanelReply>> GetAsync(string id, PanelStore store, CancellationToken cancellation) =>
        TypedResults.Ok(await store.ReadAsync(id, (info, panel) => new PanelReply(info, panel), cancellation));

    private static async Task<Ok<PanelReply>> PatchAsync(
        string id,
        HttpRequest http,
        JsonBody json,
        PanelStore store,
        Limits limits,
        CancellationToken cancellation
    )
    {
        var patch = (await json.ReadAsync<PatchRequest>(http)).ToPatch();
        SessionCreation.CheckLabels(patch, limits);
        if (patch is not { Algorithm: null, Discount: null, Rename: null })
        {
            await Admission.EnterLongWorkAsync(http.HttpContext);
        }

        await store.PatchAsync(id, patch, cancellation);
        return await GetAsync(id, store, cancellation);
    }

    private static async Task<NoContent> DeleteAsync(
        string id,
        PanelDirectory directory,
        CancellationToken cancellation
    ) => await directory.DeleteAsync(id, cancellation) ? TypedResults.NoContent() : throw PanelInfo.Missing(id);
}
