import type { JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import type { TraceState } from '../../lab/views.ts';
import { Face, placeOf } from './face.tsx';
import { SectorDump, SectorForm } from './sector.tsx';
import { Refusal, useDriver } from './use-driver.tsx';

type Disk = NonNullable<TraceState['driver.ata']>['devices'][number];

const MAPPINGS: Readonly<Record<Disk['mapping'], string>> = {
  memory: 'Memory, with no interrupt',
  anywhere: 'Any 16 ports',
  primary: 'Primary ports, 1F0h',
  secondary: 'Secondary ports, 170h',
};

export function AtaFace({ device }: { device: Disk }): JSX.Element {
  const { socket, mapping, sectors, last } = device;
  const driver = useDriver('ata', { socket, function: device.function });
  const [denied, setDenied] = useState(false);
  const id = useId();
  async function move(wanted: string): Promise<void> {
    setDenied((await driver.act('map', { mapping: wanted }))?.result === false);
  }
  return (
    <Face
      title="ATA disk"
      driver="ata"
      socket={socket}
      facts={placeOf(device, mapping === 'memory' ? 'at' : 'port')}
    >
      <div class="form-row">
        <label for={id}>Mapping</label>
        <select
          class="field mapping"
          id={id}
          value={mapping}
          onChange={({ currentTarget }) => {
            void move(currentTarget.value);
            currentTarget.value = mapping;
          }}
        >
          {Object.entries(MAPPINGS).map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      </div>
      <Refusal reason={denied ? 'That mapping is not free, so the disk took one that is.' : undefined} />
      <SectorForm driver={driver} argument="lba" sectors={sectors} />
      <Refusal reason={driver.refusal ?? (last?.ok === false ? last.reason : undefined)} />
      {last?.ok && (
        <SectorDump
          caption={`Sector ${last.lba}, as ${last.direction === 'read' ? 'read' : 'written'}`}
          bytes={last.bytes}
        />
      )}
    </Face>
  );
}
