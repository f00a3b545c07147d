using AggregationService.Api.Json;
using AggregationService.Core.Transfer;
using AggregationService.Storage.Capacity;

namespace AggregationService.Api.Transfer;

/// <summary>
/// Reads an export as the service reads any body: within its share of memory, and naming the member at fault.
/// </summary>
internal sealed class GuardedExportReader(JsonBody json, Limits limits) : ExportReader(limits)
{
    protected override T Parse<T>(ReadOnlySpan<byte> line) => json.ParseLine<T>(line);

    protected override void Reserve(long bytes) => MemoryClaim.Reserve(bytes);

    protected override void Release(long bytes) => MemoryClaim.Release(bytes);
}
